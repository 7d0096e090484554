load("//bazel:cc.bzl", "project_library")

package(default_visibility = ["//bazel/layers:above_validate"])

project_library(
    name = "validate",
    srcs = glob(["internal/*.cc"]),
    hdrs = glob([
        "*.h",
        "internal/*.h",
    ]),
    deps = ["//lib/protobind/rules"],
)
