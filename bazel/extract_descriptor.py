"""Adds the file that protobuf-es generated code for to a descriptor set of its imports.

Usage: extract_descriptor.py IMPORTS.binpb GENERATED.js OUT.binpb
"""

import base64
import pathlib
import re
import sys

SET_FILE_FIELD = 1
FILE_DEPENDENCY_FIELD = 3


def length_delimited(number: int, payload: bytes) -> bytes:
    header = bytearray([number << 3 | 2])
    size = len(payload)
    while size >= 0x80:
        header.append(size & 0x7F | 0x80)
        size >>= 7
    header.append(size)
    return bytes(header) + payload


def extract(source: str) -> bytes:
    match = re.search(r'fileDesc\("([^"]+)", \[([^]]*)\]', source)
    if not match:
        sys.exit("the input holds no file descriptor")
    file = base64.b64decode(match[1] + "==")
    # protobuf-es leaves the imports out of the descriptor and passes them beside it.
    for name in re.findall(r"file_google_protobuf_(\w+)", match[2]):
        file += length_delimited(FILE_DEPENDENCY_FIELD, f"google/protobuf/{name}.proto".encode())
    return length_delimited(SET_FILE_FIELD, file)


if __name__ == "__main__":
    imports, generated, out = map(pathlib.Path, sys.argv[1:])
    out.write_bytes(imports.read_bytes() + extract(generated.read_text(encoding="utf-8")))
