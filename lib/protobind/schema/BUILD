load("//bazel:cc.bzl", "project_library")

package(default_visibility = ["//bazel/layers:above_schema"])

PARTS = [
    "field_options",
    "json",
    "value_kind",
    "well_known",
]

project_library(
    name = "types",
    srcs = ["internal/%s.cc" % part for part in PARTS],
    hdrs = ["internal/%s.h" % part for part in PARTS + ["descriptor_cache"]],
    deps = ["//lib/protobind/text"],
)
