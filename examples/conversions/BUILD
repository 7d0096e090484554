load("//bazel:cc.bzl", "project_library", "project_test")
load("//bazel:proto.bzl", "protobind_cc_proto_library")

protobind_cc_proto_library(
    name = "shop",
    srcs = ["shop.proto"],
    protos = ["//bazel:googleapis_proto"],
    deps = ["//bazel/imports:google_type"],
)

project_library(
    name = "extensions",
    srcs = ["extensions.cc"],
    hdrs = ["extensions.h"],
    deps = [
        ":shop",
        "//lib/protobind/format",
    ],
)

project_test(
    name = "conversions_test",
    srcs = ["conversions_test.cc"],
    deps = [
        ":extensions",
        "//lib/protobind",
    ],
)
