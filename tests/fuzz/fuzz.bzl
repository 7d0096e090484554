"""A fuzz target, with the test that replays its seeds."""

load("//bazel:cc.bzl", "project_binary", "project_library")

def fuzz_target(name, deps):
    """Defines NAME_test, and NAME_libfuzzer, which needs --config=asan.

    Args:
      name: the target is NAME_fuzzer.cc, and its seeds are seeds/NAME.txt.
      deps: what it links.
    """
    project_library(
        name = name + "_fuzzer",
        testonly = True,
        srcs = [
            name + "_fuzzer.cc",
            "target.h",
        ],
        deps = deps,
    )
    native.cc_test(
        name = name + "_test",
        size = "small",
        args = ["$(location seeds/%s.txt)" % name],
        data = ["seeds/%s.txt" % name],
        deps = [
            ":replay",
            name + "_fuzzer",
        ],
    )
    project_binary(
        name = name + "_libfuzzer",
        testonly = True,
        linkopts = ["-fsanitize=fuzzer"],
        tags = ["manual"],
        deps = [name + "_fuzzer"],
    )
