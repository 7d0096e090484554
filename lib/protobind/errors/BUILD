load("//bazel:cc.bzl", "embedded_file", "project_library")

package(default_visibility = ["//bazel/layers:above_errors"])

LANGUAGES = [
    "de",
    "en",
    "es",
    "fr",
    "ja",
    "ko",
    "zh",
]

filegroup(
    name = "texts",
    srcs = glob(["texts/*.properties"]),
)

[
    embedded_file(
        name = "texts_" + language,
        src = "texts/%s.properties" % language,
        function = "BuiltinTexts" + language.capitalize(),
    )
    for language in LANGUAGES
]

project_library(
    name = "errors",
    srcs = glob([
        "*.cc",
        "internal/*.cc",
    ]),
    hdrs = glob([
        "*.h",
        "internal/*.h",
    ]),
    deps = [
        "//bazel:icu",
        "//lib/protobind/input:properties",
        "//lib/protobind/path",
        "//proto:violation",
    ] + [":texts_" + language for language in LANGUAGES],
)
