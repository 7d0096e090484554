load("//bazel:cc.bzl", "project_binary")

exports_files(["member.proto"])

project_binary(
    name = "custom_server",
    srcs = ["main.cc"],
    visibility = ["//tests:__subpackages__"],
    deps = ["//service"],
)
