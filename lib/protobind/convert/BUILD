load("//bazel:cc.bzl", "project_library")

package(default_visibility = ["//bazel/layers:above_convert"])

project_library(
    name = "value",
    srcs = [
        "internal/field_io.cc",
        "value.cc",
    ],
    hdrs = [
        "formatter.h",
        "internal/field_io.h",
        "value.h",
    ],
    deps = [
        "//lib/protobind/schema:types",
        "//lib/protobind/text",
    ],
)
