"""Python tests, which run under Debian's interpreter because it has the gRPC packages."""

def python_test(name, src = None, srcs = [], data = [], size = "medium", **kwargs):
    """Runs a unittest file from the workspace root, with that root and its own folder importable.

    Args:
      name: the test's name.
      src: the file to run. Defaults to NAME.py.
      srcs: further Python files that it imports.
      data: what else it reads or runs. The protobind command is always there.
      size: as for any test.
      **kwargs: attributes of the `sh_test`.
    """
    src = src or name + ".py"
    native.sh_test(
        name = name,
        size = size,
        srcs = ["//tests:run_python.sh"],
        args = ["$(location %s)" % src],
        data = depset([src, "//cli:protobind"] + srcs + data).to_list(),
        **kwargs
    )
