#!/usr/bin/python3
"""Times `protobind bind` on a workload as a CSV file, beside a script with `csv` and setters.

Both write length-delimited binary, and must agree. The command also checks every rule and loads
its schema within the time; the script does neither. Prints each one's CPU time for a row, as JSON.
"""

import argparse
import csv
import importlib
import json
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
RUNS = 3
# The script is slow, and has no start-up to spread, so it takes this many times fewer rows.
SHORTER = 10
KEY_PART = re.compile(r"(\w+)(?:\[(.*?)\])?")


def read_samples(binaries: Path, workload: str) -> list[dict[str, str]]:
    text = subprocess.check_output([binaries / "bench/engine_benchmark", "--samples"]).decode()
    lines = (line.split("\t") for line in text.splitlines())
    return [dict(zip(cells[1::2], cells[2::2])) for cells in lines if cells[0] == workload]


def write_table(path: Path, headings: list[str], rows: list[dict[str, str]], times: int) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.DictWriter(file, headings).writeheader()
        csv.DictWriter(file, headings).writerows(rows)
    head, body = path.read_bytes().split(b"\n", 1)
    path.write_bytes(head + b"\n" + body * times)


def generate_class(workload: str, folder: Path) -> Any:
    contract = BENCH.parent / "proto"
    options = [contract / f"protobind/v1/{name}.proto" for name in ["options", "rules", "formats"]]
    subprocess.run(["protoc", f"-I{BENCH}", f"-I{contract}", f"--python_out={folder}",
                    BENCH / f"{workload.lower()}.proto", *options], check=True)
    sys.path.insert(0, str(folder))
    return getattr(importlib.import_module(f"{workload.lower()}_pb2"), workload)


def setter(owner: str, field: Any, index: str, cell: str) -> str:
    """The statement that puts a cell into a field, or into its element or entry `index`."""
    target = f"{owner}.{field.name}"
    if index and field.message_type:
        target, field = f"{target}[{index!r}]", field.message_type.fields_by_name["value"]
    if field.message_type:
        if field.message_type.name == "Duration":
            return f"{target}.seconds = int({cell}[:-1])"
        return f"{target}.FromJsonString({cell})"
    value = {field.CPPTYPE_STRING: cell, field.CPPTYPE_BOOL: f"{cell} == 'true'",
             field.CPPTYPE_ENUM: f"enum_numbers[{cell}]",
             field.CPPTYPE_DOUBLE: f"float({cell})"}.get(field.cpp_type, f"int({cell})")
    return f"{target}.append({value})" if index.isdigit() else f"{target} = {value}"


def write_converter(message_class: Any, headings: list[str]) -> Callable[[list[str]], Any]:
    """Writes the function that an engineer would: a line for each column, with no lookup by name.

    An element of a list is added at its first column, which no sample leaves empty.
    """
    lines = ["def convert(cells):", " message = message_class()"]
    variables: dict[tuple[tuple[str, str], ...], str] = {}
    for column, heading in enumerate(headings):
        parts = tuple(KEY_PART.findall(heading))
        owner, descriptor, cell = "message", message_class.DESCRIPTOR, f"cells[{column}]"
        for depth, (name, index) in enumerate(parts[:-1], 1):
            field = descriptor.fields_by_camelcase_name[name]
            if parts[:depth] not in variables:
                variable = variables[parts[:depth]] = f"part{len(variables)}"
                lines.append(f" if {cell}: {variable} = {owner}.{field.name}.add()" if index
                             else f" {variable} = {owner}.{field.name}")
            owner, descriptor = variables[parts[:depth]], field.message_type
        name, index = parts[-1]
        field = descriptor.fields_by_camelcase_name[name]
        lines.append(f" if {cell}: {setter(owner, field, index, cell)}")
    enums = message_class.DESCRIPTOR.file.enum_types_by_name.values()
    scope: dict[str, Any] = {
        "message_class": message_class,
        "enum_numbers": {value.name: value.number for enum in enums for value in enum.values}}
    exec("\n".join([*lines, " return message"]), scope)
    convert: Callable[[list[str]], Any] = scope["convert"]
    return convert


def run_python(convert: Callable[[list[str]], Any], table: Path, output: Path) -> None:
    with table.open(encoding="utf-8", newline="") as source, output.open("wb") as out:
        rows = csv.reader(source)
        next(rows)
        for cells in rows:
            data = convert(cells).SerializeToString()
            size = len(data)  # It takes one byte or two.
            out.write(bytes((size,) if size < 0x80 else (size & 0x7F | 0x80, size >> 7)) + data)


def run_command(binaries: Path, descriptor: Any, table: Path, output: Path) -> None:
    with output.open("wb") as out:
        done = subprocess.run(
            [binaries / "cli/protobind", "bind", f"--schema={BENCH / descriptor.file.name}",
             f"--type={descriptor.full_name}", f"--input={table}", "--output=delimited"],
            stdout=out, stderr=subprocess.PIPE)
    if done.returncode != 0:
        sys.exit(done.stderr.decode()[:2000])


def read_messages(message_class: Any, path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        while first := file.read(1):
            size = first[0] if first[0] < 0x80 else first[0] & 0x7F | file.read(1)[0] << 7
            yield message_class.FromString(file.read(size))


def cpu_seconds(run: Callable[[], None]) -> float:
    """Of this process and its children."""
    def used() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    run()
    return used() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path, help="the folder that holds bench/ and cli/")
    parser.add_argument("workload", choices=["Order", "Request", "Wide"])
    parser.add_argument("--rows", type=int, default=200000)
    args = parser.parse_args()
    samples = read_samples(args.binaries, args.workload)
    headings = list({key: None for sample in samples for key in sample})
    times = max(1, args.rows // len(samples) // SHORTER)
    with tempfile.TemporaryDirectory() as name:
        long, short, ours, theirs = (Path(name) / file for file in ["l.csv", "s.csv", "a", "b"])
        write_table(long, headings, samples, times * SHORTER)
        write_table(short, headings, samples, times)
        message_class = generate_class(args.workload, Path(name))
        convert = write_converter(message_class, headings)
        turns = [
            (cpu_seconds(lambda: run_command(args.binaries, message_class.DESCRIPTOR, long, ours)),
             cpu_seconds(lambda: run_python(convert, short, theirs))) for _ in range(RUNS)]
        expected = list(read_messages(message_class, theirs)) * SHORTER
        pairs = zip(read_messages(message_class, ours), expected, strict=True)
        if any(first != second for first, second in pairs):
            sys.exit("the command and the script wrote different messages")
    command, script = (min(seconds) * 1e9 / (times * len(samples)) for seconds in zip(*turns))
    print(json.dumps({"protobind": command / SHORTER, "python": script}))


if __name__ == "__main__":
    main()
