load("//bazel:cc.bzl", "project_library")

package(default_visibility = ["//bazel/layers:above_access"])

project_library(
    name = "access",
    srcs = glob([
        "*.cc",
        "internal/*.cc",
    ]),
    hdrs = glob([
        "*.h",
        "internal/*.h",
    ]),
    deps = [
        "//lib/protobind/convert:value",
        "//lib/protobind/errors",
        "//lib/protobind/format",
        "//lib/protobind/path",
    ],
)
