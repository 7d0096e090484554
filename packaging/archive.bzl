"""Gathers many libraries into one static archive."""

def _objects(targets):
    return {
        object: None
        for target in targets
        for linker_input in target[CcInfo].linking_context.linker_inputs.to_list()
        for library in linker_input.libraries
        for object in library.pic_objects or library.objects or []
    }

def _static_archive_impl(ctx):
    elsewhere = _objects(ctx.attr.without)
    objects = [object for object in _objects(ctx.attr.libraries) if object not in elsewhere]
    archive = ctx.actions.declare_file("lib" + ctx.label.name + ".a")

    # "q" keeps members whose names repeat, and "D" leaves out the time.
    ctx.actions.run(
        executable = "ar",
        arguments = ["qcsD", archive.path] + [object.path for object in objects],
        inputs = objects,
        outputs = [archive],
        use_default_shell_env = True,
    )
    return [DefaultInfo(files = depset([archive]))]

static_archive = rule(
    implementation = _static_archive_impl,
    doc = "libNAME.a, of the code that `libraries` link and `without` do not.",
    attrs = {
        "libraries": attr.label_list(providers = [CcInfo]),
        "without": attr.label_list(providers = [CcInfo]),
    },
)
