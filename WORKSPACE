workspace(name = "protobind")

load("//bazel:repositories.bzl", "protobind_debian_toolchain", "protobind_dependencies")

protobind_debian_toolchain()

protobind_dependencies()
