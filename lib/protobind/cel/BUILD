load("//bazel:cc.bzl", "project_library")

package(default_visibility = ["//bazel/layers:above_cel"])

project_library(
    name = "cel",
    srcs = glob(["internal/*.cc"]),
    hdrs = glob([
        "*.h",
        "internal/*.h",
    ]),
    deps = [
        "//lib/protobind/convert:value",
        "//lib/protobind/json",
        "//lib/protobind/source",
        "//lib/protobind/text",
    ],
)
