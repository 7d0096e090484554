load("//bazel:cc.bzl", "project_library")

project_library(
    name = "testing",
    testonly = True,
    hdrs = ["matchers.h"],
    visibility = ["//visibility:public"],
    deps = [
        "//bazel:gtest",
        "//lib/protobind/errors",
    ],
)
