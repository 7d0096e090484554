version: v2
modules:
  - path: proto
lint:
  use:
    - STANDARD
  ignore_only:
    # People type these names in their schemas: {bytes: HEX}.
    ENUM_VALUE_PREFIX:
      - proto/protobind/v1/formats.proto
    # A schema imports options.proto alone.
    IMPORT_NO_PUBLIC:
      - proto/protobind/v1/options.proto
    # A stream carries the unary RPC's own requests.
    RPC_REQUEST_RESPONSE_UNIQUE:
      - proto/protobind/v1/service.proto
    RPC_REQUEST_STANDARD_NAME:
      - proto/protobind/v1/service.proto
    RPC_RESPONSE_STANDARD_NAME:
      - proto/protobind/v1/service.proto
breaking:
  use:
    - FILE
