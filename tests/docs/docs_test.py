"""Runs the manual's commands, and holds its other examples and its tables against the source."""

import os
import pathlib
import re
import subprocess
import unittest

COMMAND = pathlib.Path("cli/protobind").absolute()
ROOT = pathlib.Path("README.md").resolve().parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks():
    for page in PAGES:
        for kind, text in re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(), re.M | re.S):
            yield page.name, kind, text


def flatten(text):
    return "\n".join(line.strip() for line in text.strip().splitlines())


def tested_sources():
    for tree in ("examples", "tests"):
        for folder, folders, names in os.walk(ROOT / tree):
            folders[:] = [name for name in folders if name != "node_modules"]
            for name in names:
                yield flatten(pathlib.Path(folder, name).read_text(errors="replace"))


def page(name):
    return (ROOT / "docs" / name).read_text()


class DocsTest(unittest.TestCase):
    def test_each_console_block_gives_its_output(self):
        path = f"{COMMAND.parent}:{os.environ['PATH']}"
        for name, kind, text in blocks():
            for example in re.split(r"^\$ ", text, flags=re.M)[1:] if kind == "console" else []:
                command, output = re.match(r"((?:.*\\\n)*.*)\n((?s:.*))", example).groups()
                with self.subTest(page=name, command=command):
                    done = subprocess.run(command, shell=True, cwd=ROOT, text=True,
                                          env={"PATH": path}, stdout=subprocess.PIPE,
                                          stderr=subprocess.STDOUT)
                    self.assertEqual(done.stdout, output)

    def test_each_other_block_is_from_a_tested_file_or_names_a_target(self):
        sources = list(tested_sources())
        makefile = (ROOT / "Makefile").read_text()
        for name, kind, text in blocks():
            with self.subTest(page=name, text=text):
                if kind == "sh":
                    for line in text.splitlines():
                        self.assertIn(f"\n{line.removeprefix('make ').split()[0]}:", makefile)
                elif kind not in ("console", "text"):
                    self.assertTrue(any(flatten(text) in source for source in sources))

    def test_each_link_leads_somewhere(self):
        for source in PAGES:
            prose = re.sub(r"^```.*?^```$", "", source.read_text(), flags=re.M | re.S)
            for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
                with self.subTest(page=source.name, target=target, anchor=anchor):
                    path = source.parent / target if target else source
                    self.assertTrue(path.exists())
                    if anchor:
                        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
                        self.assertIn(anchor, [re.sub(r"[^\w -]", "", heading.lower())
                                               .replace(" ", "-") for heading in headings])

    def test_the_readme_lists_each_page(self):
        for path in PAGES[2:]:
            self.assertIn(f"(docs/{path.name})", PAGES[0].read_text())

    def test_operations_has_each_flag_and_metric(self):
        flags = subprocess.check_output([COMMAND, "serve", "--help"], text=True)
        metrics = (ROOT / "service/metrics.cc").read_text()
        for name in re.findall(r"--[a-z-]+", flags) + re.findall(r"protobind_[a-z_]+", metrics):
            self.assertIn(name, page("operations.md") + "--help")

    def test_constraints_has_each_rule(self):
        rule = (ROOT / "proto/protobind/v1/rules.proto").read_text().split("\n}")[0]
        for name in re.findall(r"(\w+) = \d+;", rule):
            self.assertIn(f"`{name}`", page("constraints.md"))

    def test_the_layers_are_those_that_bazel_enforces(self):
        table = (ROOT / "bazel/layers/BUILD").read_text().split("rows =")[1].split(")")[0]
        enforced = [re.findall(r'"(.*?)"', row) for row in re.findall(r"\[([^][]*)\]", table)]
        rows = re.findall(r"^\| (`.*?) \|", page("architecture.md"), re.M)
        self.assertEqual([re.findall(r"`(.*?)`", row) for row in rows], enforced)


if __name__ == "__main__":
    unittest.main()
