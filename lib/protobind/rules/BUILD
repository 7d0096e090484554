load("//bazel:cc.bzl", "project_library")

package(default_visibility = ["//bazel/layers:above_rules"])

project_library(
    name = "rules",
    srcs = glob(["internal/*.cc"]),
    hdrs = glob([
        "*.h",
        "internal/*.h",
    ]),
    deps = [
        "//lib/protobind/cel",
        "//lib/protobind/convert:value",
        "//lib/protobind/errors",
    ],
)
