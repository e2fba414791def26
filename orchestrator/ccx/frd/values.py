"""Records of one node number and some values: coordinates and results, as text or binary."""

import math
import re
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

from orchestrator.ccx.frd.stream import BINARY_32, BINARY_64, CHUNK_BYTES, SHORT, BlockSpan, FrdStream, shown
from surrogates.support.messages import counted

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
