load("//bazel:cc.bzl", "project_test")
load("//bazel:proto.bzl", "protobind_cc_proto_library")

exports_files([
    "checkout.proto",
    "demo.py",
])

protobind_cc_proto_library(
    name = "checkout",
    srcs = ["checkout.proto"],
    protos = ["//bazel:googleapis_proto"],
    deps = ["//bazel/imports:google_type"],
)

project_test(
    name = "library_test",
    srcs = ["library_test.cc"],
    data = ["checkout.proto"],
    deps = [
        ":checkout",
        "//lib/protobind",
        "//lib/protobind/schema",
        "//lib/protobind/testing",
    ],
)
