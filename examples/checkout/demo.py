"""Starts a server on loopback, and sends it a good checkout form and a bad one.

Usage, from the workspace root: python3 -m examples.checkout.demo PROTOBIND SERVICE_DESCRIPTOR_SET
"""

import pathlib
import subprocess
import sys

from examples.python.client import Client, Refusal

FORMS = [
    ("en-US", "email=zoe@example.com&items[0].sku=ABC-1001&items[0].quantity=2"
              "&deliverOn=3/9/31&tip=$2.50"),
    ("en-US", "email=zoe&items[0].sku=abc&items[0].quantity=0&deliverOn=2031-02-30&tip=1,5"),
    ("de-DE", "email=zoe&items[0].sku=ABC-1001&items[0].quantity=zwei&tip=1,5"),
]


def main(protobind: str, descriptors: str) -> None:
    command = [protobind, "serve", "--schema", "examples/checkout/checkout.proto",
               "--listen", "127.0.0.1:0", "--drain-seconds", "0"]
    print("$", *command, flush=True)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            line = server.stdout.readline().strip()
            print(line)
            client = Client(line.removeprefix("listening on "), pathlib.Path(descriptors))
            for locale, form in FORMS:
                print(f"\nBind shop.Order, for {locale}: {form}")
                try:
                    print("  OK", client.bind("shop.Order", form, locale))
                except Refusal as refusal:
                    print("  INVALID_ARGUMENT")
                    for violation in refusal.violations:
                        print(f"    {violation.field} [{violation.code}]: {violation.message}")
            sys.stdout.flush()
        finally:
            server.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
