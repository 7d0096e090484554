load("//bazel:cc.bzl", "include_root")

include_root(
    name = "include_root",
    visibility = ["//visibility:public"],
)
