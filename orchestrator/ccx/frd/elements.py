"""The element block of a .frd file."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from orchestrator.ccx.frd.stream import BINARY_32, CHUNK_BYTES, BlockSpan, FrdStream, shown
from orchestrator.ccx.frd.values import check_numbering, id_width
from surrogates.support.messages import counted

SHAPES = {
    1: ("hex8", 8),
    2: ("wedge6", 6),
    3: ("tet4", 4),
    4: ("hex20", 20),
    5: ("wedge15", 15),
    6: ("tet10", 10),
    7: ("tri3", 3),
    8: ("tri6", 6),
    9: ("quad4", 4),
    10: ("quad8", 8),
    11: ("line2", 2),
    12: ("line3", 3),
    15: ("pyramid5", 5),
    16: ("pyramid13", 13),
}
"""The name and number of nodes of each element type of the format."""

_HEAD = 4  # A record starts with the element's number, type, group and material.


@dataclass(frozen=True, eq=False)
class Elements:
    """The elements of one shape. `nodes` has a row of node numbers for each, in the file's order."""

    shape: str
    ids: NDArray[np.int64]
    materials: NDArray[np.int64]
    nodes: NDArray[np.int64]


def read_elements(stream: FrdStream, span: BlockSpan) -> dict[str, Elements]:
    records: dict[int, array[int]] = {}
    if span.format >= BINARY_32:
        for _, run in binary_runs(stream, span.start):
            records.setdefault(int(run[0, 1]), array("q")).frombytes(run.astype(np.int64).tobytes())
    else:
        for record in _text_records(stream, span):
            records.setdefault(record[1], array("q")).extend(record)
    groups = {}
    for code, numbers in records.items():
        shape, size = SHAPES[code]
        table = np.frombuffer(numbers, np.int64).reshape(-1, _HEAD + size)
        groups[shape] = Elements(shape, table[:, 0], table[:, 3], table[:, _HEAD:])
    ids = np.concatenate([np.empty(0, np.int64), *(group.ids for group in groups.values())])
    if len(ids) != span.count:
        raise stream.damaged(
            span.start, f"{span.what} announces {counted(span.count, 'element')} but holds {len(ids)}"
        )
    check_numbering(stream, span, ids, "element")
    return groups


def binary_runs(stream: FrdStream, offset: int) -> Iterator[tuple[int, NDArray[np.int32]]]:
    """Yield runs of binary records of one element type, each with the offset at which it ends.

    They go on until something else follows, because the header counts a layered shell only once.
    """
    reach = 16
    while (code := int.from_bytes(stream.at(offset + 4, 4), "little")) in SHAPES:
        length = _HEAD + SHAPES[code][1]
        data = stream.at(offset, 4 * length * min(reach, CHUNK_BYTES // (4 * length)))
        if len(data) < 4 * length:
            raise stream.cut_off("in the element block")
        run = np.frombuffer(data, "<i4", len(data) // (4 * length) * length).reshape(-1, length)
        if len(others := np.flatnonzero(run[:, 1] != code)):
            run = run[: others[0]]
        offset, reach = offset + run.nbytes, 4 * len(run)
        yield offset, run


def _text_records(stream: FrdStream, span: BlockSpan) -> Iterator[list[int]]:
    width = id_width(span.format)
    for offset, text in stream.records(span):
        pieces = (b"\n" + text).split(b"\n -1")[1:]
        if not text.startswith(b" -1"):
            pieces = [b""]  # This is no record, and is refused below.
        for piece in pieces:
            try:
                yield _text_record(piece, width)
            except (ValueError, KeyError):
                line = shown(stream.line(offset))
                raise stream.damaged(offset, f"the element {line} has a wrong type or node list") from None
            offset += len(piece) + len(b"\n -1")


def _text_record(text: bytes, width: int) -> list[int]:
    head, *lines = (line.rstrip() for line in text.split(b"\n -2"))
    if len(head) > width + 15 or any(len(line) % width for line in lines):
        raise ValueError
    code, group, material = (head[at : at + 5] for at in range(width, width + 15, 5))
    is_named = not material.lstrip(b" -").isdigit()  # Early versions wrote the material's name.
    record = [int(head[:width]), int(code), int(group or 0), 0 if is_named else int(material)]
    nodes = b"".join(lines)
    if len(nodes) != width * SHAPES[record[1]][1] or nodes.strip(b" 0123456789"):
        raise ValueError
    return record + [int(nodes[at : at + width]) for at in range(0, len(nodes), width)]
