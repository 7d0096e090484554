load("//bazel:cc.bzl", "project_library", "project_test")

project_library(
    name = "test_field",
    testonly = True,
    srcs = ["test_field.cc"],
    hdrs = ["test_field.h"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        "//bazel/imports:google_type",
        "//lib/protobind/format",
        "//lib/protobind/text",
    ],
)

project_test(
    name = "format_test",
    srcs = glob(["*_test.cc"]) + ["cases.h"],
    tags = ["concurrent"],
    deps = [
        ":test_field",
        "//bazel:icu",
    ],
)
