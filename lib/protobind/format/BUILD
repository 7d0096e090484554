load("//bazel:cc.bzl", "project_library")

package(default_visibility = ["//bazel/layers:above_format"])

project_library(
    name = "format",
    srcs = glob([
        "*.cc",
        "internal/*.cc",
    ]),
    hdrs = glob([
        "*.h",
        "internal/*.h",
    ]),
    deps = [
        "//bazel:icu",
        "//bazel:re2",
        "//lib/protobind/convert",
        "//lib/protobind/convert:value",
        "//lib/protobind/input:properties",
        "//lib/protobind/path",
        "//lib/protobind/schema:types",
        "//lib/protobind/text",
        "//proto:options",
    ],
)
