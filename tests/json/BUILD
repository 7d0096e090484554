load("//bazel:cc.bzl", "project_test")
load("//bazel:proto.bzl", "protobind_cc_proto_library")

protobind_cc_proto_library(
    name = "samples",
    srcs = [
        "legacy.proto",
        "sample.proto",
    ],
    visibility = ["//tests:__subpackages__"],
)

project_test(
    name = "json_test",
    srcs = glob([
        "*.cc",
        "*.h",
    ]),
    tags = ["concurrent"],
    deps = [
        ":samples",
        "//lib/protobind",
    ],
)
