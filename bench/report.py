"""Runs every benchmark and prints the ratios as one table. Run it from the workspace root."""

import argparse
import json
import pathlib
import subprocess
import sys
import tempfile
import time
from typing import Any, NamedTuple

from chart import bar_chart

BIN = pathlib.Path("bazel-bin")
COMMAND = str(BIN / "cli/protobind")
SIZES = (10, 100, 1000, 10000)


class Row(NamedTuple):
    what: str
    figure: str
    ratio: float | None = None
    against: str = ""
    at_most: float | None = None
    at_least: float | None = None

    def cells(self) -> list[str]:
        bar = ""
        if self.ratio is not None and self.at_most is not None:
            bar = f"at most {self.at_most:g}" + ("" if self.ratio <= self.at_most else ": missed")
        if self.ratio is not None and self.at_least is not None:
            met = self.ratio >= self.at_least
            bar = f"at least {self.at_least:g}" + ("" if met else ": missed")
        ratio = "" if self.ratio is None else f"{self.ratio:.2f} × {self.against}"
        return [self.what, self.figure, ratio, bar]


def output_of(*command: object, given: bytes | None = None) -> bytes:
    arguments = [str(part) for part in command]
    return subprocess.run(arguments, input=given, stdout=subprocess.PIPE, check=True).stdout


def medians(program: str) -> dict[str, dict[str, Any]]:
    """Runs a Google Benchmark program, with its repetitions shuffled together."""
    results = json.loads(output_of(
        BIN / "bench" / program, "--benchmark_format=json", "--benchmark_repetitions=7",
        "--benchmark_min_time=0.15", "--benchmark_enable_random_interleaving=true"))
    return {case["run_name"]: case for case in results["benchmarks"]
            if case.get("aggregate_name") == "median"}


def protovalidate_nanoseconds(folder: pathlib.Path) -> float:
    descriptors = BIN / "bench/order_buf.binpb"
    orders = [folder / "order_valid", folder / "order_invalid"]
    for order in orders:
        order.write_bytes(output_of(
            "protoc", f"--descriptor_set_in={descriptors}", "--encode=bench.compat.Order",
            given=pathlib.Path(f"bench/{order.name}.txtpb").read_bytes()))
    return float(output_of("node", "bench/protovalidate.mjs", descriptors, *orders))


def start_up(folder: pathlib.Path) -> Row:
    fields = """
        string id = 1 [(protobind.v1.rule) = {not_empty: true, uuid: true}];
        string code = 2 [(protobind.v1.rule) = {pattern: "T%d-[0-9]{4}"}];
        int32 count = 3 [(protobind.v1.rule) = {min: 1, max: 999}];
        repeated string tags = 4 [(protobind.v1.rule) = {each: {size: {max: 16}}}];
        T%d part = 5;"""
    schema = folder / "many.proto"
    schema.write_text('syntax = "proto3"; import "protobind/v1/options.proto";\n' + "".join(
        f"message T{i} {{{fields % (i, i // 2)}}}\n" for i in range(1000)))
    start = time.perf_counter()
    with subprocess.Popen([COMMAND, "serve", "--schema", schema, "--listen", "127.0.0.1:0"],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        assert server.stdout and server.stdout.readline().startswith(b"listening on")
        seconds = time.perf_counter() - start
        status = pathlib.Path(f"/proc/{server.pid}/status").read_text()
        server.kill()
    kibibytes = int(status.split("VmRSS:")[1].split()[0])
    return Row("Server with 1,000 types: start-up, idle memory",
               f"{seconds * 1000:.0f} ms, {kibibytes / 1024:.0f} MiB")


def library_rows(cases: dict[str, dict[str, Any]]) -> list[Row]:
    ns = {name: case["real_time"] for name, case in cases.items()}

    def row(name: str, base: str = "", at_most: float | None = None) -> Row:
        figure = f"{ns[name]:,.0f} ns"
        if name.startswith("Order/") and "allocations" in cases[name]:
            figure += f", {cases[name]['allocations']:.0f} allocations"
        ratio = ns[name] / ns[base] if base else None
        return Row(name, figure, ratio, base.split("/")[-1], at_most)

    def spread(name: str) -> Row:
        each = [ns[f"{name}/{size}"] / size for size in SIZES]
        figure = ", ".join(f"{cost:.0f}" for cost in each) + " ns each"
        return Row(f"{name}, 10 to 10,000", figure, max(each) / min(each), "the least", 2)

    one, two = (ns[f"Threads/BindValidate/real_time/threads:{count}"] for count in (1, 2))
    return [
        row("Order/HandValidate"), row("Order/HandBindValidate"), row("Order/JsonParse"),
        row("Order/Validate", "Order/HandValidate", 2.5),
        row("Order/ValidateBuf", "Order/HandValidate", 2.5),
        row("@bufbuild/protovalidate", "Order/HandValidate")._replace(
            what="npm's @bufbuild/protovalidate"),
        row("Order/BindValidate", "Order/HandBindValidate", 3),
        row("Order/BindValidate", "Order/JsonParse", 0.1),
        row("Order/BindToBytes", "Order/HandBindValidate"),
        row("Order/ParseValidate", "Order/HandParseValidate"),
        row("Order/ValidateInvalid", "Order/Validate", 5),
        row("Rule/Cel", "Rule/Native", 3)._replace(what="Rule/Cel, 100 times"),
        row("Number/Protobind", "Number/Icu", 1), row("Date/Protobind", "Date/Icu", 1),
        Row("Two threads on one engine", f"{1e9 / two:,.0f} binds/s", one / two, "one", None, 1.8),
        spread("Scale/ShuffledItems"), spread("Scale/UniqueElements"),
    ]


def process_rows() -> list[Row]:
    rpc = json.loads(output_of(BIN / "bench/rpc_benchmark"))
    csv = json.loads(output_of(sys.executable, "-B", "bench/csv_benchmark.py", COMMAND))
    rate = {name: case["items_per_second"] for name, case in rpc.items()}

    def figure(name: str) -> str:
        return "{items_per_second:,}/s, p50 {p50_us:,} µs, p99 {p99_us:,} µs".format(**rpc[name])

    return [
        Row("Echo RPC", figure("echo")),
        Row("Bind RPC", figure("bind"), rate["bind"] / rate["echo"], "Echo", None, 0.7),
        Row("BatchBind, 100 a call", figure("batch"), rate["batch"] / rate["bind"], "Bind",
            None, 5),
        Row("CSV", f"{csv['protobind']:,.0f} rows/s", csv["protobind"] / csv["python"], "Python",
            None, 10),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chart", type=pathlib.Path, help="also write an SVG chart there")
    chart = parser.parse_args().chart
    cases = medians("order_benchmark") | medians("format_benchmark")
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        cases["@bufbuild/protovalidate"] = {"real_time": protovalidate_nanoseconds(folder)}
        rows = library_rows(cases) + process_rows() + [start_up(folder)]

    table = [["case", "figure", "ratio", "bar"]] + [row.cells() for row in rows]
    widths = [max(map(len, column)) for column in zip(*table)]
    table.insert(1, ["-" * width for width in widths])
    for cells in table:
        print("| " + " | ".join(map(str.ljust, cells, widths)) + " |")
    if chart:
        bars = [
            ("Validate by hand", "Order/HandValidate", False),
            ("Validate", "Order/Validate", True),
            ("Validate, buf.validate rules", "Order/ValidateBuf", True),
            ("npm's protovalidate", "@bufbuild/protovalidate", False),
            ("Bind and validate by hand", "Order/HandBindValidate", False),
            ("Bind and validate", "Order/BindValidate", True),
            ("protobuf's JSON parser alone", "Order/JsonParse", False),
        ]
        chart.write_text(bar_chart([(label, cases[case]["real_time"], ours)
                                    for label, case, ours in bars]))


if __name__ == "__main__":
    main()
