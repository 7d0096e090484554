"""The project's own C++ targets: one language level and one set of warnings."""

def _copts():
    return ["-std=c++17", "-Wall", "-Wextra"] + select({
        str(Label("//bazel:werror")): ["-Werror"],
        "//conditions:default": [],
    })

def _base_deps():
    return [Label("//lib:include_root"), Label("//bazel:absl"), Label("//bazel:protobuf")]

def project_library(name, copts = [], deps = [], **kwargs):
    """A `cc_library` that can use Abseil and Protocol Buffers."""
    native.cc_library(
        name = name,
        copts = _copts() + ["-fno-semantic-interposition"] + copts,
        deps = deps + _base_deps(),
        **kwargs
    )

def project_binary(name, copts = [], deps = [], **kwargs):
    """A `cc_binary` that can use Abseil and Protocol Buffers."""
    native.cc_binary(name = name, copts = _copts() + copts, deps = deps + _base_deps(), **kwargs)

def project_test(name, copts = [], deps = [], size = "medium", **kwargs):
    """A GoogleTest program. Its own sources are not optimized, which halves their compile time."""
    native.cc_test(
        name = name,
        size = size,
        copts = _copts() + ["-O0", "-U_FORTIFY_SOURCE"] + copts,
        deps = deps + _base_deps() + [Label("//bazel:gtest_main")],
        **kwargs
    )

def _include_root_impl(ctx):
    root = "/".join([part for part in [ctx.label.workspace_root, ctx.label.package] if part])
    includes = depset([root, ctx.bin_dir.path + "/" + root])
    return [CcInfo(compilation_context = cc_common.create_compilation_context(includes = includes))]

include_root = rule(
    implementation = _include_root_impl,
    doc = "Puts its package on the include path. Unlike `includes`, it leaves warnings on.",
)

def embedded_file(name, src, function, **kwargs):
    """A library that defines `absl::string_view protobind::internal::FUNCTION()`, the bytes of `src`.

    Args:
      name: the library's name.
      src: the file to embed.
      function: the function's name. Its user declares it.
      **kwargs: attributes of the `cc_library`.
    """
    native.genrule(
        name = name + "_source",
        srcs = [src],
        outs = [name + ".cc"],
        cmd = """{
            echo '#include "absl/strings/string_view.h"'
            echo 'namespace protobind::internal { absl::string_view %s() {'
            echo 'static constexpr char kBytes[] = ""'
            od -An -v -to1 $< | sed 's/ /\\\\/g; s/.*/"&"/'
            echo '; return {kBytes, sizeof kBytes - 1}; } }'
        } > $@""" % function,
    )
    project_library(name = name, srcs = [name + ".cc"], **kwargs)
