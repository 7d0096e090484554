"""What a limit is, the sizes at which it is tried, and the caps that the product runs under."""

import dataclasses
import os
import re
from typing import Any, Callable

KIB, MIB, GIB = 1 << 10, 1 << 20, 1 << 30
SCHEMA = os.path.abspath("tests/limits/limits.proto")


def capped(memory, cpu_seconds):
    """Gives the start of a command line. A process that passes a cap dies, and fails its test."""
    if "ASAN_OPTIONS" in os.environ:  # The sanitizer maps terabytes, and is many times slower.
        return ()
    # A cap on address space would count what malloc reserves, which grows with the machine's cores.
    return ("prlimit", f"--data={memory}", f"--cpu={cpu_seconds}", "--core=0")


@dataclasses.dataclass
class Limit:
    name: str
    value: int
    # Makes input of a given size, in the limit's own unit.
    make: Callable[[int], Any]
    # A regular expression that the refusal must hold.
    refusal: str = ""
    # The refusal's exit status or gRPC code, where it is not the usual one.
    code: Any = None
    # For a limit that cuts and does not refuse: reads from the answer how much was kept.
    kept: Callable[[Any], int] | None = None
    # For input whose size is known only roughly: how far from the limit to stay.
    margin: int = 0


def sizes_around(value, margin=0):
    near = [value - margin, value + margin] if margin else [value - 1, value, value + 1]
    return [*near, value * 10]


def tries(limits):
    """Gives a test class one test for each limit, which calls its `attempt` at each size."""
    def test_of(limit):
        def test(self):
            for size in sizes_around(limit.value, limit.margin):
                with self.subTest(size=size):
                    self.attempt(limit, size)
        return test

    def decorate(cls):
        for limit in limits:
            name = "test_" + re.sub(r"\W+", "_", limit.name)
            assert not hasattr(cls, name), name
            setattr(cls, name, test_of(limit))
        return cls
    return decorate
