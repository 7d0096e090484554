"""The module extension that gives MODULE.bazel the schema files from npm."""

load(":repositories.bzl", "declare_npm_imports")

def _imports_impl(_ctx):
    declare_npm_imports()

imports = module_extension(implementation = _imports_impl)
