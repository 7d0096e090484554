"""Runs the real command, for the tests in this folder and in tests/limits."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

BINARY = os.path.abspath(os.environ.get("PROTOBIND", "cli/protobind"))
ENTRY = ["--schema", "tests/cli/kitchen.proto", "--type", "tests.cli.Entry"]
PERSON = ["--schema", "examples/files/people.proto", "--type", "people.Person"]


class Result:
    def __init__(self, done: "subprocess.CompletedProcess[bytes]") -> None:
        self.code = done.returncode
        self.raw = done.stdout or b""
        self.out = self.raw.decode(errors="replace")
        self.err = done.stderr.decode()

    def records(self) -> list[Any]:
        return [json.loads(line) for line in self.raw.splitlines()]

    def notes(self) -> list[Any]:
        """Standard error, under --json."""
        return [json.loads(line) for line in self.err.splitlines()]


class CommandTest(unittest.TestCase):
    # What stands before the command on its line.
    launcher: tuple[str, ...] = ()

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def file(self, name: str, content: str | bytes) -> str:
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(path)

    def call(self, *args: str, code: int = 0, stdin: str | bytes = b"", **options: Any) -> Result:
        """Runs the command, and checks its exit code."""
        options.setdefault("stdout", subprocess.PIPE)
        data = stdin.encode() if isinstance(stdin, str) else stdin
        line = [*self.launcher, BINARY, *args]
        result = Result(subprocess.run(line, input=data, stderr=subprocess.PIPE, **options))
        self.assertEqual(result.code, code, f"{args}\n{result.out}{result.err}")
        return result

    def bind(self, *args: str, **options: Any) -> Result:
        return self.call("bind", *ENTRY, *args, **options)

    def bind_text(self, form: str, text: str | bytes, *args: str, **options: Any) -> Result:
        return self.bind("--input", "-", "--format", form, *args, stdin=text, **options)
