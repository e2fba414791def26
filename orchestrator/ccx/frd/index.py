"""Find the blocks of a .frd file by their headers, jumping over the data between them."""

import math
from dataclasses import dataclass, field

from orchestrator.ccx.frd.records import (
    BINARY_32,
    BINARY_64,
    CHUNK_BYTES,
    LONG,
    LONGEST_LINE,
    PER_LINE,
    SHORT,
    BlockSpan,
    FrdError,
    FrdStream,
    binary_record,
    binary_runs,
    shown,
)
from surrogates.support.messages import counted

_BUCKLING = b" 4"


@dataclass(frozen=True)
class Block:
    """One field at one instant.

    `value` is the time, the frequency or the buckling factor. For an eigenmode, `mode` and `increment`
    are both the mode's number. Buckling mode 0 is the static state under the reference load.
    With cyclic symmetry, each `nodal_diameter` has its own modes.
    """

    name: str
    step: int
    increment: int
    mode: int | None
    value: float
    components: tuple[str, ...]
    span: BlockSpan = field(repr=False)
    nodal_diameter: int | None = None

    @property
    def node_count(self) -> int:
        return self.span.count


@dataclass
class Index:
    blocks: list[Block] = field(default_factory=list)
    nodes: BlockSpan | None = None
    elements: BlockSpan | None = None
    from_solver: bool = False


class Scanner:
    def __init__(self, stream: FrdStream) -> None:
        self.stream, self.index = stream, Index()
        self.start = self.offset = 0  # Of the line last read, and of the next one.
        self.line = b""
        self.instant: tuple[int, int] | None = None
        self.mode: int | None = None
        self.nodal_diameter: int | None = None
        self.highest_serial: int | None = None
        self.step_line = b""
        self.last_heading: tuple[bytes, bytes, str] | None = None
        self.unnumbered: dict[int, dict[int, int]] = {}

    def scan(self, unfinished: bool) -> Index:
        path = self.stream.path
        if not self.stream.size:
            raise FrdError(f"{path}: the file is empty. The solver stopped before it wrote anything.")
        while self.offset < self.stream.size:
            key = self._next("in a header").lstrip()
            if key.rstrip() == b"9999":
                self._finish()
                return self.index
            try:
                self._header(key)
            except ValueError:
                if not self.start:
                    raise FrdError(f"{path}, line 1: this is not a .frd file.") from None
                raise self.stream.damaged(self.start, f"{shown(self.line)} is not a valid header") from None
        if not unfinished:
            last = self.index.blocks[-1].span.what if self.index.blocks else None
            place = f"after {last}" if last else "before any result"
            raise self.stream.cut_off(f"{place}: the closing line 9999 is missing")
        return self.index

    def _next(self, place: str) -> bytes:
        self.start, self.line = self.offset, self.stream.line(self.offset)
        self.offset += len(self.line)
        if not self.line.endswith(b"\n") and self.line.strip() != b"9999" and self.offset >= self.stream.size:
            raise self.stream.cut_off(place)
        return self.line

    def _finish(self) -> None:
        if self.instant:
            raise self.stream.damaged(self.start, "the last header has no results below it")
        rest = self.stream.at(self.offset, LONGEST_LINE)
        if rest.strip(b" \t\r\n\x1a") or len(rest) == LONGEST_LINE:
            raise self.stream.damaged(self.offset, "there is more after the closing line 9999")

    def _header(self, key: bytes) -> None:
        if len(self.line) == LONGEST_LINE:
            raise ValueError
        if key.startswith(b"1PSTEP"):
            self._step(key)
        elif key.startswith(b"1PMODE"):
            self.mode = int(key[6:])
        elif key.startswith(b"1PHID"):  # -1 without cyclic symmetry
            self.nodal_diameter = int(key[5:]) if int(key[5:]) >= 0 else None
        elif key.startswith((b"1C", b"1U", b"1P")) or not key:
            self.index.from_solver |= key.split() == [b"1UPGM", b"CalculiX"]
        elif key.startswith(b"2C"):
            self.index.nodes = self._mesh("the node block", self.index.nodes, 3)
        elif key.startswith(b"3C"):
            self.index.elements = self._mesh("the element block", self.index.elements, None)
        elif key.startswith(b"100C"):
            self.index.blocks.append(self._result())
        else:
            raise ValueError

    def _step(self, key: bytes) -> None:
        numbers = [int(word) for word in key[6:].split()]
        if len(numbers) == 1:  # A flow analysis only counts its instants.
            numbers = [numbers[0], numbers[0], 1]
        serial, increment, step = numbers
        if self.instant:
            raise self.stream.damaged(self.start, "the header above has no results below it")
        # The solver numbers its blocks, and starts again at 1 for sensitivities.
        if self.index.from_solver and self.highest_serial is not None and serial > self.highest_serial + 1:
            raise self.stream.damaged(self.start, f"block {serial} follows block {self.highest_serial}")
        self.instant, self.highest_serial = (step, increment), max(serial, self.highest_serial or 0)
        self.step_line = key

    def _mesh(self, what: str, earlier: BlockSpan | None, columns: int | None) -> BlockSpan:
        numbers = [int(word) for word in self.line.lstrip()[2:].split()]
        if earlier:
            raise self.stream.damaged(self.start, f"{what} appears a second time")
        if len(numbers) > 2 or (self.index.from_solver and not numbers):
            raise ValueError
        count, format = (*numbers, None, None)[:2]
        if len(numbers) == 1 and not self.line[6:60].strip():  # Flow analyses leave the count blank.
            count, format = None, numbers[0]
        return self._data(what, count, format, columns)

    def _result(self) -> Block:
        line = self.line.rstrip()
        value, count, serial, format = _result_header(line, self.index.from_solver)
        if self.instant is None and self.highest_serial is not None:
            raise self.stream.damaged(self.start, "these results have no step")
        step, increment = self.instant or (serial, 1)
        start, mode, nodal_diameter = self.start, self.mode, self.nodal_diameter
        self.instant = self.mode = self.nodal_diameter = None
        # Buckling modes and the frequencies of a harmonic response are not numbered in the file.
        if mode is None and line[56:58] == _BUCKLING:
            mode = increment = self._position(step, serial) if value else 0
        elif mode is None and increment == 0:
            increment = self._position(step, serial)
        name, components = self._components()
        heading = (self.step_line, line, name)
        if self.index.from_solver and self.step_line and heading == self.last_heading:
            raise self.stream.damaged(start, f"{name} of step {step} appears twice")
        self.last_heading = heading
        span = self._data(f"{name} of step {step}", count, format, len(components))
        return Block(name, step, mode or increment, mode, value, components, span, nodal_diameter)

    def _position(self, step: int, serial: int) -> int:
        instants = self.unnumbered.setdefault(step, {})
        return instants.setdefault(serial, len(instants) + 1)

    def _components(self) -> tuple[str, tuple[str, ...]]:
        line = self._next("in a header")
        if not line.startswith(b" -4  "):
            raise ValueError
        name, stored = _name(line), []
        for _ in range(int(line[13:18])):
            line = self._next(f"in the header of {name}")
            if not line.startswith(b" -5  "):
                raise ValueError
            if line[33:38].strip() != b"1":  # 1 marks a magnitude that the viewer is to work out.
                stored.append(_name(line))
        if not stored:
            raise ValueError
        return name, tuple(stored)

    def _data(self, what: str, count: int | None, format: int | None, columns: int | None) -> BlockSpan:
        """Step over the records that start here. Elements have no fixed number of `columns`."""
        start = self.offset
        if format not in (None, SHORT, LONG, BINARY_32, BINARY_64) or (count or 0) < 0:
            raise ValueError
        if format is not None and format >= BINARY_32:
            return self._binary_data(what, count, format, columns)
        if format is None:
            format = LONG if self.stream.line(start)[3:13].lstrip().isdigit() else SHORT
        end = self._jump(start, count, columns) if count and columns else None
        if end is None:
            end, found = self._search(what, start)
            count = self._agreed(what, start, count, found, columns)
        self.offset = end
        if self._next(f"in {what}").rstrip() != b" -3":
            raise ValueError
        return BlockSpan(what, start, end, count or 0, format)

    def _binary_data(self, what: str, count: int | None, format: int, columns: int | None) -> BlockSpan:
        start = self.offset
        if count is None:
            raise ValueError
        if columns:
            self.offset += count * binary_record(format, columns).itemsize
        else:
            found = 0
            for after, run in binary_runs(self.stream, start):
                self.offset, found = after, found + len(run)
            if found < count and self.offset + 8 > self.stream.size:
                raise self.stream.cut_off(f"in {what}")
            count = self._agreed(what, start, count, found, columns)
        if self.offset > self.stream.size:
            raise self.stream.cut_off(f"in {what}")
        return BlockSpan(what, start, self.offset, count, format)

    def _agreed(self, what: str, start: int, count: int | None, found: int, columns: int | None) -> int:
        # The solver counts a layered shell as one element, but writes an element for each layer.
        if count is not None and (found < count or (found > count and columns)):
            raise self.stream.damaged(start, f"{what} announces {counted(count, 'record')} but holds {found}")
        return found

    def _jump(self, start: int, count: int, columns: int) -> int | None:
        """Return the end of the block if all its records are as long as the first."""
        length = 0
        for _ in range(0, columns, PER_LINE):
            length += len(self.stream.line(start + length))
        end = start + count * length
        return end if end < self.stream.size and self.stream.at(end - 1, 4) == b"\n -3" else None

    def _search(self, what: str, start: int) -> tuple[int, int]:
        """Return the end of the block and its number of records."""
        count = 0
        for offset in range(start - 1, self.stream.size, CHUNK_BYTES):
            text = self.stream.at(offset, CHUNK_BYTES + 3)
            end = text.find(b"\n -3")
            count += text.count(b"\n -1", 0, len(text) if end < 0 else end)
            if end >= 0:
                return offset + end + 1, count
        raise self.stream.cut_off(f"in {what}")


def _result_header(line: bytes, from_solver: bool) -> tuple[float, int, int, int | None]:
    """Return the time, the number of nodes, the instant's serial number and the format of a 100C line."""
    value, count = float(line[12:24].replace(b",", b".")), int(line[24:36])
    serial = int(line[58:63] or 1)
    format = int(line[73:75]) if line[73:75] else None
    if line[:6] != b"  100C" or not math.isfinite(value) or (from_solver and len(line) != 75):
        raise ValueError
    return value, count, serial, format


def _name(line: bytes) -> str:
    name = line[5:13].decode("latin-1").strip()
    if not name or not name.isprintable():
        raise ValueError
    return name
