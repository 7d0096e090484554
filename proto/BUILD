load("//bazel:proto.bzl", "cc_proto_code", "proto_files")

package(default_visibility = ["//visibility:public"])

exports_files(glob(["protobind/v1/*.proto"]))

proto_files(
    name = "contract_proto",
    srcs = glob(["protobind/v1/*.proto"]),
)

cc_proto_code(
    name = "options",
    names = [
        "protobind/v1/formats.proto",
        "protobind/v1/options.proto",
        "protobind/v1/rules.proto",
    ],
    protos = [":contract_proto"],
)

cc_proto_code(
    name = "violation",
    names = ["protobind/v1/violation.proto"],
    protos = [":contract_proto"],
)

cc_proto_code(
    name = "service",
    names = [
        "protobind/v1/description.proto",
        "protobind/v1/service.proto",
    ],
    protos = [":contract_proto"],
    deps = [
        ":options",
        ":violation",
    ],
)

cc_proto_code(
    name = "service_grpc",
    grpc = True,
    names = ["protobind/v1/service.proto"],
    protos = [":contract_proto"],
    deps = [":service"],
)
