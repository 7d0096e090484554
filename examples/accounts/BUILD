load("//bazel:cc.bzl", "project_binary", "project_library", "project_test")
load("//bazel:proto.bzl", "protobind_cc_proto_library")

protobind_cc_proto_library(
    name = "accounts",
    srcs = ["accounts.proto"],
    grpc = True,
)

project_library(
    name = "service",
    srcs = ["service.cc"],
    hdrs = ["service.h"],
    deps = [":accounts_guard"],
)

project_binary(
    name = "server",
    srcs = ["main.cc"],
    deps = [":service"],
)

project_test(
    name = "service_test",
    srcs = ["service_test.cc"],
    deps = [":service"],
)
