load("//bazel:proto.bzl", "cc_proto_code")

package(default_visibility = [
    "//bench:__subpackages__",
    "//examples:__subpackages__",
    "//tests:__subpackages__",
])

# The library links no generated code for these imports, so its tests bring their own, as users do.
cc_proto_code(
    name = "googleapis",
    names = [
        "google/api/field_behavior.proto",
        "google/type/date.proto",
        "google/type/datetime.proto",
        "google/type/decimal.proto",
        "google/type/money.proto",
        "google/type/timeofday.proto",
    ],
    protos = ["//bazel:googleapis_proto"],
)

cc_proto_code(
    name = "google_rpc",
    names = [
        "google/rpc/error_details.proto",
        "google/rpc/status.proto",
    ],
    protos = ["//bazel:googleapis_proto"],
)

cc_proto_code(
    name = "buf_validate",
    copts = ["-O0"],
    names = ["buf/validate/validate.proto"],
    protos = ["//bazel:buf_validate_proto"],
)
