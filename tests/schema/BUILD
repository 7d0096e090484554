load("//bazel:cc.bzl", "project_test")

project_test(
    name = "schema_test",
    srcs = glob(["*.cc"]),
    deps = ["//tests/support:fixture"],
)
