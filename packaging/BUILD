load(":archive.bzl", "static_archive")

CORE = [
    "//lib/protobind",
    "//lib/protobind/input",
    "//lib/protobind/schema",
]

RPC = [
    "//lib/protobind/rpc",
    "//proto:service_grpc",
]

static_archive(
    name = "protobind",
    libraries = CORE,
)

static_archive(
    name = "protobind_rpc",
    libraries = RPC,
    without = CORE,
)

static_archive(
    name = "protobind_service",
    libraries = ["//service"],
    without = CORE + RPC,
)

# What ./install takes from bazel-bin.
filegroup(
    name = "installed",
    srcs = [
        ":protobind",
        ":protobind_rpc",
        ":protobind_service",
        "//bazel:buf_validate.binpb",
        "//cli:protobind",
        "//lib/protobind/rpc:protoc-gen-protobind-guard",
        "//service:descriptors.binpb",
    ],
)
