"""Writes results in the plain text form of .frd that ccx2paraview reads."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from orchestrator.ccx.frd.elements import SHAPES
from orchestrator.ccx.frd.file import Elements, NodalResult

_CODES = {shape: code for code, (shape, _) in SHAPES.items()}


class Instant(NamedTuple):
    value: float  # the time, frequency or buckling factor
    fields: dict[str, NodalResult]


class Results(NamedTuple):
    nodes: NodalResult
    elements: list[Elements]
    instants: list[Instant]


def write_frd(results: Results, path: Path) -> None:
    with path.open("w", encoding="ascii", errors="replace", newline="\n") as file:
        file.writelines(f"{line}\n" for line in _lines(results))


def _lines(results: Results) -> Iterator[str]:
    yield "    1C"
    yield f"    2C{len(results.nodes.nodes):30d}{1:38d}"
    yield from _records(results.nodes)
    yield f"    3C{sum(len(group.ids) for group in results.elements):30d}{1:38d}"
    for group in results.elements:
        for number, material, nodes in zip(group.ids, group.materials, group.nodes.tolist(), strict=True):
            yield f" -1{number:10d}{_CODES[group.shape]:5d}{0:5d}{material:5d}"
            for at in range(0, len(nodes), 10):
                yield " -2" + "".join(f"{node:10d}" for node in nodes[at : at + 10])
    yield " -3"
    for serial, instant in enumerate(results.instants, start=1):
        for name, field in instant.fields.items():
            head = f"  100CL{100 + serial:5d}{instant.value:12.5E}"
            yield f"{head}{len(field.nodes):12d}{0:22d}{serial:5d}{1:12d}"
            yield f" -4  {_word(name):8s}{len(field.components):5d}    1"
            yield from (f" -5  {_word(each):8s}    1    1    0    0" for each in field.components)
            yield from _records(field)
    yield " 9999"


def _word(name: str) -> str:
    return re.sub(r"\W+", "_", name)


def _records(field: NodalResult) -> Iterator[str]:
    # An exponent of three digits would not fit in its column.
    values = np.where(np.abs(field.values) < 1e-99, 0, field.values)
    for node, row in zip(field.nodes.tolist(), values.tolist(), strict=True):
        for at in range(0, len(row), 6):
            yield (f" -2{'':10}" if at else f" -1{node:10d}") + "".join(
                f"{x:12.5E}" for x in row[at : at + 6]
            )
    yield " -3"
