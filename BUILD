exports_files([
    "LICENSE",
    "README.md",
    "package.json",
])
