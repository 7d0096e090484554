load("//bazel:cc.bzl", "project_library")

package(default_visibility = ["//bazel/layers:above_input"])

project_library(
    name = "pairs",
    srcs = ["pairs.cc"],
    hdrs = ["pairs.h"],
)

project_library(
    name = "properties",
    srcs = ["internal/properties.cc"],
    hdrs = ["internal/properties.h"],
    deps = ["//lib/protobind/text"],
)

project_library(
    name = "json_parser",
    srcs = ["internal/json_parser.cc"],
    hdrs = ["internal/json_parser.h"],
    deps = [":properties"],
)

project_library(
    name = "input",
    srcs = glob(
        ["**/*.cc"],
        exclude = [
            "internal/json_parser.cc",
            "internal/properties.cc",
            "pairs.cc",
        ],
    ),
    hdrs = glob(
        ["**/*.h"],
        exclude = [
            "internal/json_parser.h",
            "internal/properties.h",
            "pairs.h",
        ],
    ),
    visibility = ["//visibility:public"],
    deps = [
        ":json_parser",
        ":pairs",
        ":properties",
        "//lib/protobind/path",
    ],
)
