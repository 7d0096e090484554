load("//bazel:cc.bzl", "project_test")
load("//bazel:proto.bzl", "protobind_cc_proto_library")

protobind_cc_proto_library(
    name = "holder",
    testonly = True,
    srcs = ["holder.proto"],
)

project_test(
    name = "value_test",
    srcs = ["value_test.cc"],
    deps = [
        ":holder",
        "//lib/protobind/convert",
    ],
)
