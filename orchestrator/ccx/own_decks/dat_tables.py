"""Reads the tables that CalculiX prints in its .dat file."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orchestrator.base.errors import SolveError

Part = Literal["real", "imaginary"]

# Rows start with a number or a spelling of NaN; any other line is a title or a part of one.
_WORDS = re.compile(r"\n *+(?!NaN|Inf|TOTAL )([A-Za-z(].*)")
_SPACED = re.compile(r"\w \w \w ")  # E I G E N V A L U E
_TIMED = re.compile(r"(.*?)(?:and|for) time +(\S+)")
_SETS = re.compile(r"set ?([^\s,]+)")
_NO_LETTER = re.compile(r"(?<=\d)(?=[-+]\d{3}(?![\d.]))")  # 1.573715-113
_TOUCHING = re.compile(r"(?<=\d)(?=-\d\.\d{4})")
_REAL = re.compile(r"[-+]?(\d*\.\d+E[-+]?\d+|NaN|Inf\w*)")
_NUMBERING = re.compile(r"elem(ent)?|face|integ\.pnt\.|node|slave .*")

_AXES = ("x", "y", "z", "rx", "ry", "rz")
_TABLES_OF_MODES = {
    "EIGENVALUEOUTPUT": ("frequencies", ("eigenvalue", "omega", "frequency", "imaginary")),
    "BUCKLINGFACTOROUTPUT": ("buckling factors", ("factor",)),
    "PARTICIPATIONFACTORS": ("participation factors", _AXES),
    "EFFECTIVEMODALMASS": ("effective modal mass", _AXES),
}
_PARTS: dict[str, Part] = {"REALPART": "real", "IMAGINARYPART": "imaginary"}
# The columns that a table's title does not name, or names in prose.
_LABELS = {
    "mass": ("element", "mass", "xx", "yy", "zz", "xy", "xz", "yz"),
    "heat flux at the integration points": ("element", "face", "integ.pnt.", "q", "x", "y", "z"),
    "statistics": (
        "fx", "fy", "fz", "mx_origin", "my_origin", "mz_origin",
        "cx", "cy", "cz", "nx", "ny", "nz",
        "mx", "my", "mz",
        "area", "normal_force", "shear_force", "torque", "bending_moment",
    ),
}  # fmt: skip
_STATISTICS_HEADINGS = ("total ", "center of gravity", "moment about", "area,")


class _Rows(NamedTuple):
    ids: NDArray[np.int64]
    values: NDArray[np.float64]
    local: bool


@dataclass(eq=False)
class DatTable:
    """One printed table, whose numbers are read when they are asked for.

    `set` is "SLAVE,MASTER" for a contact pair. `time` is None for a table with a row per mode. `series`
    counts the lists of eigenvalues up to here, and `step` is known only from CalculiX 2.21 on.

    `mode`, `nodal_diameter`, `part` and `harmonic` repeat the headings above the table. Nothing marks
    where those end, so they may belong to the step before; decks/dat_steps.py decides that.
    """

    name: str
    set: str
    time: float | None
    mode: int | None
    series: int
    step: int | None
    labels: tuple[str, ...]
    text: str
    nodal_diameter: int | None = None
    part: Part | None = None
    harmonic: bool = False  # `time` is the frequency of a harmonic response

    @property
    def of_elements(self) -> bool:
        return any(label.startswith(("elem", "slave elem")) for label in self.labels)

    @property
    def local(self) -> bool:
        """Whether some rows are in the axes of an *ORIENTATION or a *TRANSFORM, which they then name."""
        return self._rows.local

    @property
    def ids(self) -> NDArray[np.int64]:
        """The node, element or mode of each row; 0 in a table of totals."""
        return self._rows.ids

    @property
    def values(self) -> NDArray[np.float64]:
        return self._rows.values

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the columns; those without one go by their position, from 1."""
        names = [label for label in self.labels if not _NUMBERING.fullmatch(label)]
        count = self.values.shape[1]
        if self.name == "frequencies" and count == len(names) - 1:
            names.remove("eigenvalue")  # Complex frequencies are printed without it.
        positions = [str(position) for position in range(len(names) + 1, count + 1)]
        return (*names[:count], *positions)

    @property
    def finite(self) -> bool:
        text = self._main_text()  # An open contact has forces of 0, but its centre is 0/0.
        return not any(word in text for word in ("NaN", "Inf", ".#", ",#", "****"))

    def by_position(self) -> "DatTable":
        """Return the table with the columns "1", "2", ...; of the statistics, only their first line."""
        return replace(self, labels=(), text=self._main_text())

    def _main_text(self) -> str:
        return self.text.strip().partition("\n")[0] if self.name == "statistics" else self.text

    @cached_property
    def _rows(self) -> _Rows:
        text = _TOUCHING.sub(" ", _NO_LETTER.sub("E", self.text.replace(",", ".")))
        lines = [text] if self.name == "statistics" else text.split("\n")
        ids, values, local = [], [], False
        for words in map(str.split, lines):
            if not words or words[0] == "TOTAL":
                continue
            numbering, reals, in_local_axes = _split_row(words)
            if not numbering:
                ids.append(0)
            elif self.time is None:
                ids.append(int(numbering[-1]))  # The nodal diameter may stand before the mode.
            else:
                ids.append(int(numbering[0]))
            values.append(reals)
            local |= in_local_axes
        try:
            numbers = np.array(values, dtype=float).reshape(len(ids), -1 if ids else 0)
        except ValueError:
            raise SolveError(f"the table '{self.name}' of the .dat file has uneven or damaged rows") from None
        return _Rows(np.array(ids, dtype=np.int64), numbers, local)


def _split_row(words: list[str]) -> tuple[list[str], list[str], bool]:
    """Return the numbers that label a row, its values, and whether the name of local axes follows them."""
    first = 0
    while first < len(words) - 1 and words[first].isdecimal():  # The last word may be a count.
        first += 1
    if first < len(words) - 1 and not _REAL.fullmatch(words[-1]):
        return words[:first], words[first:-1], True
    return words[:first], words[first:], False


def read_dat(content: bytes) -> list[DatTable]:
    text = "\n" + content.decode("utf-8", "replace").replace("\r", "")
    if text.rpartition("\n")[2].strip():
        raise SolveError("the .dat file is cut off in the middle of a line")
    headings = _Headings()
    tables = []
    for title, rows in _titles_and_rows(text):
        squeezed = title.replace(" ", "")
        if timed := _TIMED.fullmatch(title):
            tables.append(_timed_table(timed[1], _real(timed[2]), rows, headings))
        elif squeezed in _TABLES_OF_MODES:
            name, labels = _TABLES_OF_MODES[squeezed]
            headings = _Headings(headings.step, headings.series, headings.nodal_diameter)
            if name in ("frequencies", "buckling factors"):
                headings.series += 1
                headings.nodal_diameter = None
            table = DatTable(name, "", None, None, headings.series, headings.step, labels, rows)
            table.nodal_diameter = headings.nodal_diameter
            if name == "frequencies" and (by_diameter := _by_nodal_diameter(table)):
                tables += by_diameter
                if len(by_diameter) == 1:
                    headings.nodal_diameter = by_diameter[0].nodal_diameter
            else:
                tables.append(table)
        else:
            headings = headings.after(squeezed)
    return tables


def _titles_and_rows(text: str) -> Iterator[tuple[str, str]]:
    """Yield each title with the rows below it, without the headings of their columns."""
    title, rows = "", ""
    for match, following in pairwise([*_WORDS.finditer(text), None]):
        assert match
        line, below = match[1].strip(), text[match.end() : following.start() if following else None]
        if _TIMED.fullmatch(line) or _SPACED.match(line):
            if title:
                yield title, rows
            title, rows = line, below
        elif not rows.strip() or (title.startswith("statistics") and line.startswith(_STATISTICS_HEADINGS)):
            rows += below
        elif title:  # Other text ends the table.
            yield title, rows
            title = ""
    if title:
        yield title, rows


@dataclass
class _Headings:
    """What the headings so far say of the next table."""

    step: int | None = None
    series: int = 0
    nodal_diameter: int | None = None
    mode: int | None = None
    part: Part | None = None
    frequency: float | None = None

    def after(self, heading: str) -> "_Headings":
        """Take in a heading, which is given without its blanks."""
        if heading in _PARTS:
            return replace(self, part=_PARTS[heading])
        if match := re.fullmatch(r"STEP(\d+)", heading):
            return _Headings(int(match[1]), self.series)
        following = _Headings(self.step, self.series, self.nodal_diameter)
        if match := re.fullmatch(r"EIGENVALUENUMBER(\d+)", heading):
            following.mode = int(match[1])
        elif match := re.match(r"PARTICIPATIONFACTORSFORFREQUENCY([-+.,\dE]+)", heading):
            following.frequency = _real(match[1])
        return following


def _timed_table(title: str, time: float, rows: str, headings: _Headings) -> DatTable:
    name = re.split(r" *\(| for ", title.strip(), maxsplit=1)[0]
    frequency = headings.frequency
    return DatTable(
        name=name,
        set=",".join(_SETS.findall(title)),
        time=time,
        mode=headings.mode,
        series=headings.series,
        step=headings.step,
        labels=_LABELS.get(name) or _labels(title),
        text=rows,
        nodal_diameter=headings.nodal_diameter,
        part=headings.part,
        harmonic=frequency is not None and math.isclose(frequency, time, rel_tol=1e-6),
    )


def _labels(title: str) -> tuple[str, ...]:
    if "(v(i)," in title:  # the displacements of user elements, which may have rotations too
        return ("vx", "vy", "vz")
    # Some versions cut the bracket short, or have a run of blanks inside a name.
    bracket = re.search(r"\((.*?)(\)|(for ?)?set )", title)
    if not bracket:
        return ()
    return tuple(re.sub(r"\s\s+", "", label.strip()) for label in bracket[1].split(","))


def _by_nodal_diameter(frequencies: DatTable) -> list[DatTable]:
    """Split a list of frequencies whose rows start with a nodal diameter. Any other list gives nothing."""
    rows = re.findall(r"(?m)^( +(\d+) +\d+ .*\n?)", frequencies.text)
    return [
        replace(frequencies, nodal_diameter=diameter, text="".join(line for line, _ in group))
        for diameter, group in groupby(rows, key=lambda row: int(row[1]))
    ]


def _real(word: str) -> float:
    return float(_NO_LETTER.sub("E", word.replace(",", ".")))
