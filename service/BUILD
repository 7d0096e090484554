load("//bazel:cc.bzl", "project_library")

package(default_visibility = ["//bazel/layers:above_service"])

project_library(
    name = "schema_flags",
    srcs = ["schema_flags.cc"],
    hdrs = ["schema_flags.h"],
    deps = [
        "//lib/protobind",
        "//lib/protobind/schema",
    ],
)
