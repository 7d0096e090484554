load("//bazel:cc.bzl", "project_binary")
load("//bazel:proto.bzl", "protobind_cc_proto_library")

protobind_cc_proto_library(
    name = "formatted",
    srcs = ["formatted.proto"],
)

project_binary(
    name = "format_benchmark",
    srcs = ["format_benchmark.cc"],
    deps = [
        ":formatted",
        "//bazel:benchmark",
        "//bazel:icu",
        "//lib/protobind/format",
    ],
)
