load("//bazel:cc.bzl", "project_library")

project_library(
    name = "csv_fuzzer",
    testonly = True,
    srcs = ["csv_fuzzer.cc"],
    deps = ["//tests/input:transcript"],
)

project_library(
    name = "properties_fuzzer",
    testonly = True,
    srcs = ["properties_fuzzer.cc"],
    deps = ["//tests/input:transcript"],
)

project_library(
    name = "env_fuzzer",
    testonly = True,
    srcs = ["env_fuzzer.cc"],
    deps = ["//tests/input:transcript"],
)

project_library(
    name = "json_records_fuzzer",
    testonly = True,
    srcs = ["json_records_fuzzer.cc"],
    deps = ["//tests/input:transcript"],
)

project_library(
    name = "cel_fuzzer",
    testonly = True,
    srcs = ["cel_fuzzer.cc"],
    deps = [
        "//lib/protobind/cel",
        "//tests/cel:subjects",
    ],
)

project_library(
    name = "values_fuzzer",
    testonly = True,
    srcs = ["values_fuzzer.cc"],
    deps = ["//tests/format:test_field"],
)
