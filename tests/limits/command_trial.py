"""Tries limits on the real command."""

import dataclasses
import os

from tests.cli.command import CommandTest
from trial import GIB, KIB, SCHEMA, capped

VALID, VIOLATIONS, ERROR = 0, 1, 2


@dataclasses.dataclass
class Run:
    args: list[str]
    stdin: str | bytes = b""
    # By name, in the folder where the command runs: a text, or the length of a sparse file.
    files: dict[str, str | int] = dataclasses.field(default_factory=dict)


def command(name, *flags, type="Node", **given):
    return Run([name, "--schema", SCHEMA, "--type", type, *flags], **given)


def read(name, form, text, *flags, **given):
    return command(name, "--input", "-", "--format", form, *flags, stdin=text, **given)


def bind(form, text, *flags, **given):
    # Otherwise input could pass for accepted by being ignored.
    return read("bind", form, text, "--reject-unknown-keys", *flags, **given)


class CommandTrial(CommandTest):
    launcher = capped(memory=1 * GIB, cpu_seconds=20)

    def execute(self, run, code):
        for name, content in run.files.items():
            path = self.file(name, content if isinstance(content, str) else "")
            if isinstance(content, int):
                os.truncate(path, content)
        return self.call(*run.args, stdin=run.stdin, code=code, cwd=self.folder)

    def attempt(self, limit, size):
        run = limit.make(size)
        if limit.kept:
            result = self.execute(run, limit.code or VALID)
            self.assertEqual(limit.kept(result), min(size, limit.value))
        elif size <= limit.value:
            self.execute(run, VALID)
        else:
            result = self.execute(run, limit.code or ERROR)
            self.assertRegex(result.err, limit.refusal)
            self.assertLess(len(result.err), 16 * KIB, "a refusal must not repeat its input")
