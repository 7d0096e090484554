filegroup(
    name = "node",
    srcs = glob([
        "*.json",
        "*.mjs",
        "*.proto",
    ]),
    visibility = ["//tests:__subpackages__"],
)
