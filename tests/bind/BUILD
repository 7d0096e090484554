load("//bazel:cc.bzl", "project_test")
load("//bazel:proto.bzl", "protobind_cc_proto_library")

protobind_cc_proto_library(
    name = "kitchen",
    srcs = ["kitchen.proto"],
    protos = ["//bazel:googleapis_proto"],
    visibility = ["//tests:__subpackages__"],
    deps = ["//bazel/imports:google_type"],
)

project_test(
    name = "bind_test",
    srcs = glob([
        "*.cc",
        "*.h",
    ]),
    data = ["kitchen.proto"],
    tags = ["concurrent"],
    deps = [
        ":kitchen",
        "//tests/support:fixture",
    ],
)
