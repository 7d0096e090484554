load("//bazel:cc.bzl", "project_library")

package(default_visibility = ["//bazel/layers:above_source"])

config_setting(
    name = "reflection_only",
    define_values = {"protobind_direct_reads": "false"},
)

project_library(
    name = "source",
    srcs = glob(["internal/*.cc"]),
    hdrs = glob(["internal/*.h"]),
    copts = select({
        ":reflection_only": ["-DPROTOBIND_NO_DIRECT_READS"],
        "//conditions:default": [],
    }),
    deps = ["//lib/protobind/schema:types"],
)
