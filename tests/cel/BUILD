load("//bazel:cc.bzl", "project_binary", "project_test")
load("//bazel:proto.bzl", "protobind_cc_proto_library")

package(default_visibility = ["//tests:__subpackages__"])

protobind_cc_proto_library(
    name = "subjects",
    testonly = True,
    srcs = ["cel_subjects.proto"],
    copts = ["-O0"],
)

project_test(
    name = "cel_test",
    srcs = [
        "function_test.cc",
        "language_test.cc",
        "limits_test.cc",
        "rule_expression_test.cc",
        "rules.h",
    ],
    deps = [
        ":subjects",
        "//lib/protobind/cel",
        "//lib/protobind/convert:value",
        "//lib/protobind/schema:types",
    ],
)

# Runs the conformance suite of google/cel-spec: `conformance FOLDER`.
project_binary(
    name = "conformance",
    srcs = ["conformance.cc"],
    copts = [
        "-O0",
        "-U_FORTIFY_SOURCE",
    ],
    deps = [
        "//lib/protobind/cel",
        "//lib/protobind/schema:types",
        "//lib/protobind/text",
    ],
)
