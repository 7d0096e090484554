load("//bazel:cc.bzl", "project_binary", "project_library", "project_test")
load("//bazel:proto.bzl", "protobind_cc_proto_library")

protobind_cc_proto_library(
    name = "subjects",
    srcs = glob(["*.proto"]),
    copts = ["-O0"],
    protos = ["//bazel:googleapis_proto"],
    deps = ["//bazel/imports:google_type"],
)

project_library(
    name = "both_ways",
    testonly = True,
    srcs = ["both_ways.cc"],
    hdrs = ["both_ways.h"],
    copts = ["-O0"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        ":subjects",
        "//lib/protobind",
    ],
)

project_test(
    name = "source_test",
    srcs = glob([
        "*_test.cc",
        "random_wire.*",
    ]),
    deps = [
        ":both_ways",
        "//tests/support:fixture",
    ],
)

project_binary(
    name = "conformance",
    testonly = True,
    srcs = ["conformance.cc"],
    copts = ["-O0"],
    deps = [
        "//lib/protobind",
        "//lib/protobind/schema",
    ],
)
