"""Rules that compile .proto files with the protoc that //bazel:protoc names."""

_ProtoFilesInfo = provider(
    doc = "A set of .proto files, and what protoc needs in order to resolve their imports.",
    fields = ["descriptor_sets", "names", "roots", "sources"],
)

def _join(*parts):
    return "/".join([part for part in parts if part])

def _import_root(file):
    return _join(file.root.path, file.owner.workspace_root, file.owner.package) or "."

def _proto_files_impl(ctx):
    deps = [dep[_ProtoFilesInfo] for dep in ctx.attr.deps]
    return [
        DefaultInfo(files = depset(ctx.files.srcs), runfiles = ctx.runfiles(ctx.files.srcs)),
        _ProtoFilesInfo(
            names = [file.owner.name for file in ctx.files.srcs] + ctx.attr.names,
            roots = depset(
                [_import_root(file) for file in ctx.files.srcs],
                transitive = [dep.roots for dep in deps],
            ),
            sources = depset(ctx.files.srcs, transitive = [dep.sources for dep in deps]),
            descriptor_sets = depset(
                ctx.files.descriptor_sets,
                transitive = [dep.descriptor_sets for dep in deps],
            ),
        ),
    ]

proto_files = rule(
    implementation = _proto_files_impl,
    doc = "Names .proto files. Each is imported by its path within its own package.",
    attrs = {
        "deps": attr.label_list(providers = [_ProtoFilesInfo]),
        "descriptor_sets": attr.label_list(allow_files = True),
        "names": attr.string_list(doc = "Files of `descriptor_sets` that count as sources."),
        "srcs": attr.label_list(allow_files = [".proto"]),
    },
)

def _run_protoc(ctx, infos, arguments, outputs, tools = []):
    infos = [ctx.attr._well_known[_ProtoFilesInfo]] + infos
    sets = depset(transitive = [info.descriptor_sets for info in infos])
    args = ctx.actions.args()
    args.add_all(depset(transitive = [info.roots for info in infos]), format_each = "-I%s")
    args.add_joined(sets, join_with = ":", format_joined = "--descriptor_set_in=%s")
    ctx.actions.run(
        executable = ctx.executable._protoc,
        arguments = [args] + arguments,
        inputs = depset(transitive = [sets] + [info.sources for info in infos]),
        outputs = outputs,
        tools = tools,
        mnemonic = "Protoc",
        use_default_shell_env = True,
    )

def _tool(label):
    return attr.label(default = Label(label), executable = True, cfg = "exec")

def _cc_sources_impl(ctx):
    infos = [dep[_ProtoFilesInfo] for dep in ctx.attr.deps]
    out = _join(ctx.bin_dir.path, ctx.label.workspace_root, ctx.label.package)
    plugin = ctx.executable.plugin
    if plugin:
        tools = [plugin]
        arguments = ["--plugin=protoc-gen-plugin=" + plugin.path, "--plugin_out=" + out]
    else:
        tools = []
        arguments = ["--cpp_out=" + out]
    _run_protoc(ctx, infos, arguments + ctx.attr.names, ctx.outputs.outs, tools)

    # As system headers, so that their includers' warning flags do not apply to them.
    context = cc_common.create_compilation_context(system_includes = depset([out]))
    return [CcInfo(compilation_context = context)]

_cc_sources = rule(
    implementation = _cc_sources_impl,
    attrs = {
        "deps": attr.label_list(providers = [_ProtoFilesInfo]),
        "names": attr.string_list(),
        "outs": attr.output_list(),
        "plugin": attr.label(executable = True, cfg = "exec"),
        "_protoc": _tool("//bazel:protoc"),
        "_well_known": attr.label(default = Label("//bazel:well_known_proto")),
    },
)

def cc_proto_code(name, names, protos, deps = [], grpc = False, **kwargs):
    """A C++ library of the code that protoc generates.

    Args:
      name: the library's name.
      names: the import paths of the files to generate code for.
      protos: `proto_files` targets that hold those files and their imports.
      deps: the C++ libraries of the files that they import.
      grpc: generates the services' code in place of the messages'.
      **kwargs: attributes of the `cc_library`.
    """
    stems = [path[:-len(".proto")] + (".grpc.pb" if grpc else ".pb") for path in names]
    srcs = [stem + ".cc" for stem in stems]
    hdrs = [stem + ".h" for stem in stems]
    _cc_sources(
        name = name + "_sources",
        deps = protos,
        names = names,
        plugin = Label("//bazel:grpc_cpp_plugin") if grpc else None,
        outs = srcs + hdrs,
    )
    runtime = ["absl", "grpc", "protobuf"] if grpc else ["protobuf"]
    native.cc_library(
        name = name,
        srcs = srcs,
        hdrs = hdrs,
        copts = ["-std=c++17", "-w"] + kwargs.pop("copts", []),
        deps = [name + "_sources"] + deps + [Label("//bazel:" + part) for part in runtime],
        **kwargs
    )

def protobind_cc_proto_library(name, srcs, protos = [], deps = [], grpc = False, **kwargs):
    """Compiles .proto files that may import protobind's options.

    Defines the C++ library NAME, the files as NAME_proto for others to import and, with `grpc`,
    the services' code as NAME_grpc and their validating wrappers as NAME_guard.

    Args:
      name: the library's name.
      srcs: .proto files in this package, imported and included by their paths within it.
      protos: the NAME_proto targets of what else they import.
      deps: the C++ libraries of what else they import.
      grpc: also generates gRPC stubs, service base classes and guards.
      **kwargs: attributes of the `cc_library`.
    """
    files = name + "_proto"
    proto_files(
        name = files,
        srcs = srcs,
        deps = protos + [Label("//proto:contract_proto")],
        visibility = kwargs.get("visibility"),
    )
    cc_proto_code(name, srcs, [files], deps + [Label("//proto:options")], **kwargs)
    if grpc:
        cc_proto_code(name + "_grpc", srcs, [files], [name], grpc = True, **kwargs)
        guards = [path[:-len(".proto")] + ".guard.h" for path in srcs]
        _cc_sources(
            name = name + "_guard_sources",
            deps = [files],
            names = srcs,
            plugin = Label("//lib/protobind/rpc:protoc-gen-protobind-guard"),
            outs = guards,
        )
        native.cc_library(
            name = name + "_guard",
            hdrs = guards,
            deps = [name + "_grpc", Label("//lib/protobind/rpc")],
            visibility = kwargs.get("visibility"),
        )

def _descriptor_set_impl(ctx):
    infos = [dep[_ProtoFilesInfo] for dep in ctx.attr.deps]
    names = [name for info in infos for name in info.names] + ctx.attr.names
    arguments = ["--include_imports", "-o" + ctx.outputs.out.path] + ctx.attr.flags
    _run_protoc(ctx, infos, arguments + names, [ctx.outputs.out])
    return [DefaultInfo(runfiles = ctx.runfiles([ctx.outputs.out]))]

descriptor_set = rule(
    implementation = _descriptor_set_impl,
    doc = "A descriptor set of the sources of `deps`, the files in `names`, and all their imports.",
    attrs = {
        "deps": attr.label_list(providers = [_ProtoFilesInfo]),
        "flags": attr.string_list(doc = "Further arguments for protoc."),
        "names": attr.string_list(),
        "out": attr.output(mandatory = True),
        "_protoc": _tool("//bazel:protoc"),
        "_well_known": attr.label(default = Label("//bazel:well_known_proto")),
    },
)
