load("//bazel:cc.bzl", "project_library")

project_library(
    name = "fixture",
    testonly = True,
    srcs = ["fixture.cc"],
    hdrs = ["fixture.h"],
    copts = ["-O0"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        "//bazel:gtest",
        "//lib/protobind",
        "//lib/protobind/schema",
    ],
)
