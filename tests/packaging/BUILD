load("//bazel:cc.bzl", "project_binary")
load("//bazel:proto.bzl", "protobind_cc_proto_library")

# ./run builds these outside the checkout. They are built here too, so that they are linted.

protobind_cc_proto_library(
    name = "member",
    srcs = ["member.proto"],
)

[
    project_binary(
        name = source.split("/")[-1][:-len(".cc")],
        srcs = [source],
        deps = [
            ":member",
            "//bazel/imports:google_rpc",
            "//service",
        ],
    )
    for source in [
        "cmake/details.cc",
        "cmake/server.cc",
        "fetch/load.cc",
        "main.cc",
    ]
]
