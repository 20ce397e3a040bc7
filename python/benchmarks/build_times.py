"""Prints the CPU seconds that Z3's package and ours take to build and assert large terms."""

from collections.abc import Callable
from importlib import import_module
from time import process_time
from typing import Any

SHAPES: dict[str, Callable[[Any, int], Any]] = {
    "Sum": lambda api, n: api.Sum([api.Int(f"x{i}") for i in range(n)]) > 0,
    "sum": lambda api, n: sum(api.Int(f"x{i}") for i in range(n)) > 0,
    "And": lambda api, n: api.And([api.Int(f"x{i}") > i for i in range(n)]),
}

for name, shape in SHAPES.items():
    for size in (25_000, 100_000):
        for package in ("probant", "z3"):
            api, start = import_module(package), process_time()
            formula = shape(api, size)
            built = process_time()
            api.Solver().add(formula)
            print(f"{name} {size} {package}: {built - start:.2f} + {process_time() - built:.2f}")
            del formula
