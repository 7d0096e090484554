load("@protobind//bazel:proto.bzl", "protobind_cc_proto_library")

protobind_cc_proto_library(
    name = "member_messages",
    srcs = ["member.proto"],
)

cc_binary(
    name = "member",
    srcs = ["main.cc"],
    copts = ["-std=c++17"],
    deps = [
        ":member_messages",
        "@protobind//lib/protobind",
    ],
)
