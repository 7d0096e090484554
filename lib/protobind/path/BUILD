load("//bazel:cc.bzl", "project_library")

package(default_visibility = ["//bazel/layers:above_path"])

project_library(
    name = "path",
    srcs = glob(["internal/*.cc"]),
    hdrs = glob(["internal/*.h"]),
    deps = ["//lib/protobind/schema:types"],
)
