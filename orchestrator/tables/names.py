"""From the text of a header cell to a column's name and unit."""

import keyword
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from orchestrator.base.units import conversion, is_unit
from orchestrator.tables.cells import Cell, unguard
from surrogates.expression import CONSTANTS

_BRACKETS = re.compile(r"([^\[\]]*[^\[\]\s_,/])[\s_,/]*\[([^\[\]]*)\]")
_PARENTHESES = re.compile(r"(.*[^\s_,/])([\s_,/]*)\((?:in )?([^()]*)\)")
_BEFORE_UNIT = re.compile(r" in | ?[,/] ?|[ _]")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad"))
_LONGEST_WITH_UNIT = 200


class Heading(NamedTuple):
    """`name` and `unit` ("" if none is stated) of a header cell, and the known names that it can mean."""

    text: str
    name: str
    unit: str
    matches: tuple[str, ...]


class Names:
    """The column names that a caller knows, with their units."""

    def __init__(self, units: Mapping[str, str]) -> None:
        self.units = units
        self._loose: dict[str, tuple[str, ...]] = {}
        for name in units:
            if len(name) > 1:  # In mechanics, v is not V.
                self._loose[_fold(name)] = (*self._loose.get(_fold(name), ()), name)

    def heading(self, cell: Cell) -> Heading:
        text = " ".join(unguard(str(cell)).translate(_INVISIBLE).split())
        text = unicodedata.normalize("NFC", text)
        if (matches := self._matches(text)) or len(text) > _LONGEST_WITH_UNIT:
            return Heading(text, matches[0] if matches else text, "", matches)
        stem, unit = self._split(text)
        matches = self._matches(stem)
        if not matches and symbol(stem) in self.units:
            matches = (symbol(stem),)
        return Heading(text, matches[0] if matches else stem, unit, matches)

    def count(self, cells: Sequence[Cell]) -> int:
        """Return how many of the cells name a known column."""
        return sum(bool(self.heading(cell).matches) for cell in cells if cell != "") if self.units else 0

    def _matches(self, text: str) -> tuple[str, ...]:
        text = text if text in self.units else text.lstrip("# ")  # NumPy writes its header as a comment.
        return (text,) if text in self.units else self._loose.get(_fold(text), ())

    def _split(self, text: str) -> tuple[str, str]:
        if found := _BRACKETS.fullmatch(text):
            stem, unit = found[1], found[2].strip()
            is_index = unit.isdigit() and not self._matches(stem)
            return (text, "") if is_index else (stem, unit)
        if found := _PARENTHESES.fullmatch(text):
            stem, gap, unit = found[1], found[2], found[3].strip()
            is_known = is_unit(unit) and not unit.isdigit()
            if self._has_unit(stem) or (is_known and (gap or self._matches(stem))):
                return stem, unit
        return self._split_without_brackets(text)

    def _split_without_brackets(self, text: str) -> tuple[str, str]:
        for gap in _BEFORE_UNIT.finditer(text):
            stem, unit = text[: gap.start()], text[gap.end() :]
            if not self._has_unit(stem) or unit.isdigit() or not is_unit(unit):
                continue
            # depth_m is a depth in metres, but f_t_m is more likely the mean of f_t.
            if gap[0] != "_" or conversion(unit, self.units[self._matches(stem)[0]]):
                return stem, unit
        return text, ""

    def _has_unit(self, stem: str) -> bool:
        return any(self.units[name] for name in self._matches(stem))


def symbol(name: str) -> str:
    """Return the name under which a column can stand in a formula: `f_m,k` is f_m_k, and `d/h` is d_per_h."""
    text = unicodedata.normalize("NFKC", name).replace("/", " per ").rstrip(")]")
    text = re.sub(r"\W+", "_", text)
    if text[:1].isdigit():
        return f"x_{text}"
    return f"{text}_" if keyword.iskeyword(text) or text in CONSTANTS else text


def _fold(name: str) -> str:
    return re.sub(r"[\s_,.-]+", "_", name.casefold())
