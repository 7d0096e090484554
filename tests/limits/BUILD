load("//tests:python.bzl", "python_test")

exports_files(
    ["limits.proto"],
    visibility = ["//tests/service:__pkg__"],
)

[
    python_test(
        name = name,
        srcs = [
            "command_trial.py",
            "inputs.py",
            "trial.py",
            "//examples/python:client.py",
            "//tests/cli:command.py",
            "//tests/service:harness.py",
            "//tests/service:peers.py",
        ],
        data = [
            "limits.proto",
            "//bench:order_valid.pairs",
            "//service:descriptors.binpb",
        ],
    )
    for name in [
        "input_test",
        "report_test",
        "schema_test",
        "server_test",
    ]
]
