load("//bazel:cc.bzl", "project_test")

project_test(
    name = "template_test",
    srcs = ["template_test.cc"],
    deps = [
        "//bazel:icu",
        "//lib/protobind/errors",
    ],
)
