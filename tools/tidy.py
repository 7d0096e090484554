#!/usr/bin/env python3
"""Runs clang-tidy on the project's C++, with the flags that Bazel compiles it with.

Usage: tools/tidy.py [PATH_PREFIX...]

A file that passed is not checked again until it, a project header that it includes, its flags or
the configuration changes.
"""

import concurrent.futures
import functools
import hashlib
import json
import os
import pathlib
import re
import subprocess
import sys

CACHE = pathlib.Path.home() / ".cache/protobind/tidy"
INCLUDE = re.compile(rb'^#include "([^"]+)"', re.MULTILINE)
PATH_FLAGS = ("-iquote", "-isystem")


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def compile_flags() -> dict[str, list[str]]:
    """Maps each source file that is not generated to the flags that matter to a parser."""
    query = output_of("bazel", "aquery", "--output=jsonproto", "--noinclude_artifacts",
                      'mnemonic("CppCompile", //...)')
    flags: dict[str, list[str]] = {}
    for action in json.loads(query)["actions"]:
        arguments = action["arguments"]
        source = arguments[arguments.index("-c") + 1]
        if source.startswith("bazel-out/"):
            continue
        flags[source] = ["-Wall", "-Wextra"]
        for previous, argument in zip(arguments, arguments[1:]):
            if previous in PATH_FLAGS:
                flags[source] += [previous, argument]
            elif argument.startswith(("-I", "-std=")) or re.match("-D[A-Z]", argument):
                flags[source].append(argument)
    return flags


@functools.cache
def read(path: pathlib.Path) -> bytes:
    return path.read_bytes()


def fingerprint(source: str, flags: list[str], salt: bytes) -> str:
    roots = [pathlib.Path(flag.removeprefix("-I")) for flag in flags]
    roots = [root for root in roots if root.is_dir()]
    seen = {pathlib.Path(source)}
    pending = list(seen)
    while pending:
        for name in INCLUDE.findall(read(pending.pop())):
            candidates = (root / name.decode() for root in roots)
            header = next((path for path in candidates if path.is_file()), None)
            if header and header not in seen:
                seen.add(header)
                pending.append(header)
    parts = [salt, " ".join(flags).encode()] + [read(path) for path in sorted(seen)]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def check(source: str, flags: list[str], salt: bytes) -> bool:
    stamp = CACHE / fingerprint(source, flags, salt)
    if stamp.exists():
        return True
    result = subprocess.run(["clang-tidy", "--quiet", source, "--", *flags],
                            capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    os.chdir(pathlib.Path(__file__).resolve().parent.parent)
    CACHE.mkdir(parents=True, exist_ok=True)
    prefixes = tuple(sys.argv[1:]) or ("",)
    files = {name: flags for name, flags in compile_flags().items() if name.startswith(prefixes)}
    version = output_of("clang-tidy", "--version").splitlines()[0]
    salt = read(pathlib.Path(".clang-tidy")) + version.encode()
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        passed = list(pool.map(lambda name: check(name, files[name], salt), sorted(files)))
    print(f"clang-tidy: {len(passed)} files, {passed.count(False)} with findings")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
