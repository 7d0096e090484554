#!/usr/bin/python3
"""Times `protobind bind` on a CSV file of orders, beside a script with `csv` and generated setters.

Both write length-delimited binary, and must agree. The command also checks every rule and loads
its schema within the time; the script does neither. Prints rows a second for each, as JSON.
"""

import argparse
import csv
import importlib
import json
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
SCHEMA = BENCH / "order.proto"
ITEMS = 3
RUNS = 3


def make_row(number: int) -> dict[str, str]:
    row = {
        "id": str(uuid.UUID(int=number * 0x9E3779B97F4A7C15F39CC0605CEDC835 % 2**128, version=4)),
        "customer.name": f"Zoë Example {number}",
        "customer.email": f"zoe{number}@example.com",
        "customer.age": str(18 + number % 80),
        "shipping.street": f"{number % 200 + 1} Harbour Road",
        "shipping.city": "Springfield",
        "shipping.postal_code": f"{number % 100000:05}",
        "shipping.country": "US",
    }
    for item in range(ITEMS):
        row[f"items[{item}].sku"] = f"ABC-{(number + item) % 10000:04}"
        row[f"items[{item}].quantity"] = str(1 + (number + item) % 20)
        row[f"items[{item}].unit_price"] = f"{1 + number % 300}.{item}9"
    return row | {
        "tags": "web,returning",
        "attributes[campaign]": "winter",
        "attributes[channel]": "mobile",
        "priority": ["STANDARD", "EXPRESS"][number % 2],
        "gift": ["true", "false"][number % 2],
        "placed_at": f"2025-12-{1 + number % 28:02}T14:{number % 60:02}:00Z",
    }


def write_table(path: Path, rows: int) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, make_row(0))
        writer.writeheader()
        writer.writerows(map(make_row, range(rows)))


def generate_module(folder: Path) -> Any:
    contract = BENCH.parent / "proto"
    options = [contract / f"protobind/v1/{name}.proto" for name in ["options", "rules", "formats"]]
    subprocess.run(
        ["protoc", f"-I{BENCH}", f"-I{contract}", f"--python_out={folder}", SCHEMA, *options],
        check=True,
    )
    sys.path.insert(0, str(folder))
    return importlib.import_module("order_pb2")


def make_order(module: Any, cells: list[str]) -> Any:
    order = module.Order()
    order.id = cells[0]
    customer, shipping = order.customer, order.shipping
    customer.name, customer.email, customer.age = cells[1], cells[2], int(cells[3])
    shipping.street, shipping.city, shipping.postal_code, shipping.country = cells[4:8]
    for start in range(8, 8 + 3 * ITEMS, 3):
        item = order.items.add()
        item.sku = cells[start]
        item.quantity = int(cells[start + 1])
        item.unit_price = float(cells[start + 2])
    tags, campaign, channel, priority, gift, placed_at = cells[8 + 3 * ITEMS:]
    order.tags.extend(tags.split(","))
    order.attributes["campaign"] = campaign
    order.attributes["channel"] = channel
    order.priority = module.Priority.Value(priority)
    order.gift = gift == "true"
    order.placed_at.FromJsonString(placed_at)
    return order


def run_python(module: Any, table: Path, output: Path) -> None:
    with table.open(encoding="utf-8", newline="") as source, output.open("wb") as out:
        rows = csv.reader(source)
        next(rows)
        for cells in rows:
            data = make_order(module, cells).SerializeToString()
            size = len(data)  # Each order's length takes two bytes.
            out.write(bytes((size & 0x7F | 0x80, size >> 7)) + data)


def run_command(binary: str, type_name: str, table: Path, output: Path) -> None:
    flags = [f"--schema={SCHEMA}", f"--type={type_name}", f"--input={table}", "--output=delimited"]
    with output.open("wb") as out:
        done = subprocess.run([binary, "bind", *flags], stdout=out, stderr=subprocess.PIPE)
    if done.returncode != 0:
        sys.exit(done.stderr.decode()[:2000])


def read_orders(module: Any, path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        while length := file.read(2):
            yield module.Order.FromString(file.read(length[0] & 0x7F | length[1] << 7))


def best_seconds(run: Callable[[], None]) -> float:
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the protobind command")
    parser.add_argument("--rows", type=int, default=200000)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        table, ours, theirs = (Path(name) / file for file in ["orders.csv", "ours", "theirs"])
        write_table(table, args.rows)
        module = generate_module(Path(name))
        type_name = module.Order.DESCRIPTOR.full_name
        seconds = {
            "protobind": best_seconds(lambda: run_command(args.binary, type_name, table, ours)),
            "python": best_seconds(lambda: run_python(module, table, theirs)),
        }
        orders = zip(read_orders(module, ours), read_orders(module, theirs), strict=True)
        if any(first != second for first, second in orders):
            sys.exit("the command and the script wrote different orders")
    print(json.dumps({who: round(args.rows / taken) for who, taken in seconds.items()}))


if __name__ == "__main__":
    main()
