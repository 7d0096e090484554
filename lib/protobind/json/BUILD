load("//bazel:cc.bzl", "project_library")

package(default_visibility = ["//bazel/layers:above_json"])

project_library(
    name = "json",
    srcs = glob(["internal/*.cc"]),
    hdrs = glob(["internal/*.h"]),
    deps = ["//lib/protobind/schema:types"],
)
