load("//bazel:cc.bzl", "project_test")
load("//bazel:proto.bzl", "protobind_cc_proto_library")

protobind_cc_proto_library(
    name = "notes",
    srcs = ["notes.proto"],
    grpc = True,
)

project_test(
    name = "rpc_test",
    srcs = glob(["*.cc"]),
    deps = [
        ":notes_guard",
        "//bazel/imports:google_rpc",
    ],
)
