load("//bazel:cc.bzl", "project_binary")
load("//tests:python.bzl", "python_test")

exports_files(
    ["harness.py"],
    visibility = ["//tests/limits:__pkg__"],
)

[
    python_test(
        name = name,
        srcs = [
            "harness.py",
            "//examples/python:client.py",
        ],
        data = data + [
            "//bench:order.proto",
            "//bench:order_valid.pairs",
            "//service:descriptors.binpb",
        ],
    )
    for name, data in {
        "examples_test": [
            "//examples/checkout:checkout.proto",
            "//examples/checkout:demo.py",
            "//examples/custom_server",
            "//examples/custom_server:member.proto",
            "//examples/node",
            "//proto:contract_proto",
        ],
        "operations_test": [
            "//:package.json",
            "//examples/nginx:nginx.conf",
        ],
        "rpc_test": [
            "//bench:order_buf.proto",
            "//bench:order_invalid.txtpb",
            "//bench:order_valid.txtpb",
            "//proto:contract_proto",
        ],
    }.items()
]

project_binary(
    name = "soak",
    srcs = ["soak.cc"],
    deps = [
        "//lib/protobind/rpc",
        "//proto:service_grpc",
    ],
)
