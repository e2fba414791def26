"""The records inside the blocks of a .frd file, as text or binary: values at nodes, and elements."""

import math
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from orchestrator.base.errors import InputError
from surrogates.support.messages import counted

CHUNK_BYTES = 1 << 17
LONGEST_LINE = 1000
SHORT, LONG, BINARY_32, BINARY_64 = range(4)
"""The values of a block's format flag: text with 5 or 10 digits for a node number, or binary."""

Records = tuple[NDArray[np.int64], NDArray[np.float64]]

PER_LINE = 6
_WIDTH = 12

_MANTISSA = rb"\d[.,]\d{5}[Ee][-+]"
_NOT_FINITE = (
    rb" *[-+]?(?:1[.,]#(?:INF|IND|QNAN|SNAN|QNB)0*(?:[Ee]\+000?(?![.,]))?|(?i:NAN(?:\(\w*\))?|INF(?:INITY)?))"
)
_TWO_DIGITS = rb"[ +-]%b\d\d|-?%b[1-3]\d\d" % (_MANTISSA, _MANTISSA)
_THREE_DIGITS = rb"[ +-]?%b[0-3]\d\d" % _MANTISSA
_FREE = rb"(?: +[-+]?|[-+])(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[Ee][-+]?\d+)?"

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


class FrdError(InputError):
    """A result file is missing, cut off or damaged, or lacks the result that was asked for."""


@dataclass(frozen=True)
class BlockSpan:
    """Where the `count` records of a block lie. `what` names the block in messages."""

    what: str
    start: int
    end: int
    count: int
    format: int


class FrdStream:
    def __init__(self, path: Path, file: BinaryIO, size: int) -> None:
        self.path, self.file, self.size = path, file, size

    def at(self, offset: int, length: int) -> bytes:
        self.file.seek(offset)
        return self.file.read(length)

    def line(self, offset: int) -> bytes:
        self.file.seek(offset)
        return self.file.readline(LONGEST_LINE)

    def records(self, span: BlockSpan) -> Iterator[tuple[int, bytes]]:
        """Yield the offset and text of pieces of a text block, each made of whole records."""
        offset = span.start
        while offset < span.end:
            text = self.at(offset, min(CHUNK_BYTES, span.end - offset))
            if offset + len(text) < span.end:
                text = text[: text.rfind(b"\n -1") + 1]
            if not text:
                raise self.damaged(offset, f"{span.what} holds something that is no record")
            yield offset, text
            offset += len(text)

    def damaged(self, offset: int, problem: str) -> FrdError:
        return FrdError(f"{self._where(offset)}: {problem}. The file is damaged.")

    def cut_off(self, place: str) -> FrdError:
        return FrdError(
            f"{self._where(self.size)}: the file is cut off {place}. "
            "The solver stopped early or is still running, or the copy is incomplete."
        )

    def _where(self, offset: int) -> str:
        line = 1
        for start in range(0, offset, CHUNK_BYTES):
            piece = self.at(start, min(CHUNK_BYTES, offset - start))
            if b"\0" in piece:  # Lines mean nothing after binary data.
                return f"{self.path}, byte {offset}"
            line += piece.count(b"\n")
        return f"{self.path}, line {line}"


def shown(line: bytes) -> str:
    """Return the start of a line, fit for a message."""
    return ascii(line[:90].decode("latin-1").strip())


def id_width(format: int) -> int:
    return 5 if format == SHORT else 10


def binary_record(format: int, columns: int) -> np.dtype:
    return np.dtype([("node", "<i4"), ("values", "<f8" if format == BINARY_64 else "<f4", (columns,))])


def read_records(stream: FrdStream, span: BlockSpan, columns: int, free_form: bool) -> Records:
    """Read a block piece by piece, so that little memory is needed beyond the result.

    `free_form` also admits blocks whose numbers are not in the solver's own notation.
    """
    if span.count * columns > span.end - span.start:
        raise stream.damaged(span.start, f"{span.what} is too short for {counted(columns, 'value')} per node")
    nodes, values = np.empty(span.count, np.int64), np.empty((span.count, columns))
    done = 0
    if span.format >= BINARY_32:
        record = binary_record(span.format, columns)
        step = max(1, CHUNK_BYTES // record.itemsize) * record.itemsize
        for offset in range(span.start, span.end, step):
            piece = np.frombuffer(stream.at(offset, min(step, span.end - offset)), record)
            nodes[done : done + len(piece)] = piece["node"]
            with np.errstate(invalid="ignore"):  # Widening a signalling NaN warns.
                values[done : done + len(piece)] = piece["values"]
            done += len(piece)
    else:
        width = id_width(span.format)
        for offset, text in stream.records(span):
            ids, numbers = _aligned(text, width, columns) or _by_line(
                stream, span, offset, text, columns, free_form
            )
            if done + len(ids) <= span.count:
                nodes[done : done + len(ids)], values[done : done + len(ids)] = ids, numbers
            done += len(ids)
    if done != span.count:
        raise stream.damaged(
            span.start, f"{span.what} announces {counted(span.count, 'node')} but holds {done}"
        )
    check_numbering(stream, span, nodes, "node")
    return nodes, values


def check_numbering(stream: FrdStream, span: BlockSpan, ids: NDArray[np.int64], kind: str) -> None:
    if len(ids) and ids.min() < 1:
        raise stream.damaged(span.start, f"{span.what} has the {kind} number {ids.min()}")
    if not (ids[1:] > ids[:-1]).all():
        ordered = np.sort(ids)
        if len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
            raise stream.damaged(span.start, f"{span.what} lists {kind} {repeated[0]} twice")


@cache
def _layout(width: int, columns: int, ending: bytes) -> tuple[int, NDArray, NDArray, NDArray]:
    """Return a record's length, the places and bytes of what never varies, and the places of the values."""
    record = b""
    for first in range(0, columns, PER_LINE):
        if first == 0:
            record += b" -1" + b"n" * width
        else:
            record += b" -2" + b" " * width
        record += b"v" * _WIDTH * min(PER_LINE, columns - first) + ending
    pattern = np.frombuffer(record, np.uint8)
    fixed = np.flatnonzero((pattern != ord("n")) & (pattern != ord("v")))
    return len(record), fixed, pattern[fixed, None], np.flatnonzero(pattern == ord("v")).reshape(-1, _WIDTH).T


def _aligned(text: bytes, width: int, columns: int) -> Records | None:
    """Decode records whose numbers all look like ` 1.23456E+01`; None if any byte departs from that."""
    length, fixed, constant, places = _layout(width, columns, b"\r\n" if text.endswith(b"\r\n") else b"\n")
    if len(text) % length:
        return None
    chars = np.ascontiguousarray(np.frombuffer(text, np.uint8).reshape(-1, length).T)
    fields = chars[places]  # character, component, node
    sign, point, letter, exponent_sign = fields[0], fields[2], fields[8], fields[9]
    digits = fields[[1, 3, 4, 5, 6, 7, 10, 11]] - np.uint8(ord("0"))
    blank = chars[3 : 3 + width] == ord(" ")
    id_digits = np.where(blank, np.uint8(0), chars[3 : 3 + width] - np.uint8(ord("0")))
    negative, small = sign == ord("-"), exponent_sign == ord("-")
    if not (
        (chars[fixed] == constant).all()
        and digits.max() <= 9
        and id_digits.max() <= 9
        and (blank[1:] <= blank[:-1]).all()
        and (negative | (sign == ord(" "))).all()
        and ((point == ord(".")) | (point == ord(","))).all()
        and ((letter == ord("E")) | (letter == ord("e"))).all()
        and (small | (exponent_sign == ord("+"))).all()
    ):
        return None
    mantissa, exponent = _integers(digits[:6], np.int32), _integers(digits[6:], np.int32)
    leading, rest = _powers_of_ten().take(np.where(small, 99 - exponent, 99 + exponent), axis=1)
    values = mantissa * leading + mantissa * rest
    return _integers(id_digits, np.int64), np.where(negative, -values, values).T


@cache
def _powers_of_ten() -> NDArray[np.float64]:
    """Return 10**(exponent - 5) for the exponents -99 to 99, each as its leading 33 bits and the rest.

    Six digits take 20 bits, so their product with the first is exact, and the sum rounds as float() does.
    """
    parts = []
    for exponent in range(-99, 100):
        power = Fraction(10) ** (exponent - 5)
        fraction, twos = math.frexp(power)
        leading = math.ldexp(math.floor(fraction * 2**33), twos - 33)
        parts.append((leading, float(power - Fraction(leading))))
    return np.array(parts).T.copy()


def _integers(digits: NDArray, dtype: type) -> NDArray:
    total: NDArray = digits[0].astype(dtype)
    for digit in digits[1:]:
        total *= 10
        total += digit
    return total


@cache
def _record_pattern(number: bytes, width: int, columns: int) -> re.Pattern[bytes]:
    value = b"(%b|%b)" % (number, _NOT_FINITE)
    lines = [value * min(PER_LINE, columns - first) + rb" *\r?\n" for first in range(0, columns, PER_LINE)]
    return re.compile(rb" -1([ \d]{%d})" % width + (b" -2 {%d}" % width).join(lines))


def _by_line(
    stream: FrdStream, span: BlockSpan, offset: int, text: bytes, columns: int, free_form: bool
) -> Records:
    """Decode what `_aligned` cannot: Windows exponents, NAN and INF, and numbers typed by hand."""
    number = _THREE_DIGITS if re.search(_MANTISSA + rb"0\d\d(?![.,])", text) else _TWO_DIGITS
    if free_form and not re.search(rb"[ -]" + _MANTISSA + rb"\d\d|" + _THREE_DIGITS, text):
        number = _FREE
    pattern = _record_pattern(number, id_width(span.format), columns)
    nodes, values, position = [], [], 0
    while position < len(text):
        found = pattern.match(text, position)
        if not found or not found[1].lstrip().isdigit():
            line = shown(text[position:].split(b"\n", 1)[0])
            raise stream.damaged(
                offset + position,
                f"a node number and {counted(columns, 'value')} of {span.what} are due, not {line}",
            )
        node, *fields = found.groups()
        nodes.append(int(node))
        try:
            values.append(list(map(float, fields)))
        except ValueError:
            values.append(list(map(_unusual_float, fields)))
        position = found.end()
    return np.array(nodes, np.int64), np.array(values)


def _unusual_float(field: bytes) -> float:
    if b"#INF" in field:
        return -np.inf if b"-" in field else np.inf
    return np.nan if b"#" in field or b"(" in field else float(field.replace(b",", b"."))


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
