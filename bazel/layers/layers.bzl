"""Turns a table of layers into the package groups that `visibility` names."""

def layers(rows, everywhere, name = "above"):
    """Defines NAME_FOLDER for each package: the packages that may depend on it.

    Args:
      rows: lists of packages, from the top layer to the bottom one.
      everywhere: trees that may depend on any layer.
      name: the prefix of the groups' names.
    """
    above = ["//{}/...".format(tree) for tree in everywhere]
    for row in rows:
        for package in row:
            native.package_group(name = name + "_" + package.split("/")[-1], packages = above)
        above = above + ["//" + package for package in row]
