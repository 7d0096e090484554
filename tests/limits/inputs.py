"""Input of an exact size or depth, mostly for the Node of limits.proto."""

import json


def padded(size, start, end="", filler="x"):
    return start + filler * (size - len(start) - len(end)) + end


def shares(total, each):
    """Splits a total into parts of one size, and a last one for what is left."""
    return [min(each, total - start) for start in range(0, total, each)]


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def delimited(content):
    return varint(len(content)) + content


def field(number, content):
    return varint(number << 3 | 2) + delimited(content)


def field_of_size(number, size):
    """A field whose tag, length and content have that many bytes together."""
    return field(number, b"x" * (size - 1 - len(varint(size - 5))))


def nested_binary(depth, through_map=False):
    node = field(2, b"x")
    for _ in range(depth - 1):
        node = field(4, field(1, b"k") + field(2, node)) if through_map else field(1, node)
    return node


def nested_json(depth):
    return '{"c":' * (depth - 1) + '{"s":"x"}' + "}" * (depth - 1)


def nested_text(depth):
    return "c {" * (depth - 1) + 's: "x"' + "}" * (depth - 1)


def long_key_above_a_list(printed_bytes):
    """ProtoJSON that prints as about that many bytes, since each element repeats the key."""
    elements = 1000
    return json.dumps({"m": {"k" * (printed_bytes // elements): {"t": ["x"] * elements}}})


def scanning(cost):
    """A query for Scanned. Each element scans the text once, at 8 bytes a step."""
    elements = 1000
    return "t=x&" * elements + "s=" + "x" * (cost * 8 // elements)


def field_patterns(total):
    """Each counts one byte more than its text, so that empty ones are bounded too."""
    return ["x" * (size - 1) for size in shares(total, 1000)]


def locale_list(size):
    return padded(size, "de," + "fr," * (size // 3 - 2), "en", filler=" ")
