load("//bazel:cc.bzl", "project_test")

project_test(
    name = "validate_test",
    srcs = glob(["*.cc"]),
    data = ["//lib/protobind/errors:texts"],
    deps = [
        "//lib/protobind/testing",
        "//tests/support:fixture",
    ],
)
