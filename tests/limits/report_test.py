"""The limits that cut a report short, and refuse nothing: docs/operations.md."""

import unittest

from command_trial import VIOLATIONS, CommandTrial, bind, read
from trial import KIB, Limit, sizes_around, tries

MAX_VIOLATIONS = 5000


def violations(result):
    return [note for note in result.notes() if "code" in note]


def omitted(result):
    return sum(note.get("omitted", 0) for note in result.notes())


def binding_failures(count, type="Node"):
    return bind("query", "&".join(f"n[{i}]=x" for i in range(count)), "--json", type=type)


def broken_rules(count):
    return bind("query", "n=-1&" * count, "--json")


def first(member):
    """The ellipsis of a text that was cut is one of its characters."""
    return lambda result: sum(map(violations(result)[0][member].count, "é…"))


def ignored_keys(count):
    return read("bind", "query", "&".join(f"k{i}=x" for i in range(count)))


@tries([
    Limit("characters of a rejected value", 256, lambda n: bind("query", "n=" + "é" * n, "--json"),
          code=VIOLATIONS, kept=first("rejectedValue")),
    Limit("characters of a map key in a path", 256,
          lambda n: bind("query", f"m[{'é' * n}].n=-1", "--json"),
          code=VIOLATIONS, kept=first("field")),
    Limit("characters of a key", 1024, lambda n: bind("query", "é" * n + "=x", "--json"),
          code=VIOLATIONS, kept=first("key")),
    Limit("warnings of ignored keys", 1000, ignored_keys,
          kept=lambda result: result.err.count("names no field")),
])
class ReportTest(CommandTrial):
    def test_violations_past_the_limit_are_counted(self):
        for make in (binding_failures, broken_rules):
            for count in sizes_around(MAX_VIOLATIONS):
                with self.subTest(make.__name__, count=count):
                    result = self.execute(make(count), VIOLATIONS)
                    listed = min(count, MAX_VIOLATIONS)
                    self.assertEqual((len(violations(result)), omitted(result)),
                                     (listed, count - listed))

    def test_violations_past_the_bytes_of_their_paths_are_counted(self):
        path_bytes = 256
        fitting = 512 * KIB // path_bytes

        def long_paths(count):
            key_bytes = path_bytes - len('m[""].n[0]')
            return bind("query", "&".join(f"m[{i:0{key_bytes}}].n=-1" for i in range(count)),
                        "--json", "--max-input-bytes=8000000")

        for count in sizes_around(fitting):
            with self.subTest(count=count):
                result = self.execute(long_paths(count), VIOLATIONS)
                # The violation that passes the limit is the last one listed.
                listed = min(count, fitting + 1)
                self.assertEqual((len(violations(result)), omitted(result)),
                                 (listed, count - listed))

    def test_no_rule_is_run_once_binding_failures_pass_the_limit(self):
        for count in sizes_around(MAX_VIOLATIONS):
            with self.subTest(count=count):
                result = self.execute(binding_failures(count, type="Named"), VIOLATIONS)
                blank_names = 1 if count <= MAX_VIOLATIONS else 0
                self.assertEqual(len(violations(result)) + omitted(result), count + blank_names)


if __name__ == "__main__":
    unittest.main()
