"""Tells MODULE.bazel's builds from WORKSPACE's."""

# buildifier: disable=unnamed-macro
def is_module():
    """Whether protobind was taken as a module. Call it from a BUILD file."""
    return hasattr(native, "module_name") and native.module_name() == "protobind"
