load("//bazel:cc.bzl", "project_library")

# Binds, validates and prints. It does not link gRPC.
project_library(
    name = "protobind",
    srcs = glob(["*.cc"]),
    hdrs = glob([
        "*.h",
        "internal/*.h",
    ]),
    visibility = ["//visibility:public"],
    deps = ["//lib/protobind/bind"],
)
