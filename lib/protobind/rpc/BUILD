load("//bazel:cc.bzl", "project_binary", "project_library")

package(default_visibility = ["//visibility:public"])

project_library(
    name = "rpc",
    srcs = [
        "guard.cc",
        "status.cc",
    ],
    hdrs = glob(["*.h"]),
    deps = [
        "//bazel:grpc",
        "//lib/protobind",
    ],
)

project_binary(
    name = "protoc-gen-protobind-guard",
    srcs = ["internal/guard_generator.cc"],
    deps = [
        "//bazel:protoc_library",
        "//lib/protobind/schema:compat",
        "//proto:options",
    ],
)
