"""What counts as a number in a cell, and how text is kept from being taken for a number or a formula."""

import re
from typing import NamedTuple

from surrogates.support.units import is_unit

Cell = str | float | int
"""Text without outer spaces, "" for an empty cell, or a number that a workbook stored as one."""


class Row(NamedTuple):
    line: int
    cells: list[Cell]


class TableProblem(Exception):
    """A fault on one line of a table. `read_table` adds the file's name."""

    def __init__(self, line: int | None, message: str) -> None:
        super().__init__(message)
        self.line = line


GROUP_MARKS = " '\u2019\u00a0\u2009\u202f"
MINUS_SIGNS = "\u2212\u2013"
_SIGN = f"[-+{MINUS_SIGNS}]?"
_EXPONENT = f"(?:[eE]{_SIGN}[0-9]+)?"


def _number(decimal: str, group: str) -> re.Pattern[str]:
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}{GROUP_MARKS}][0-9]{{3}})+)"
    return re.compile(f"{_SIGN}(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){_EXPONENT}")


WITH_POINT = _number(".", ",")
WITH_COMMA = _number(",", ".")
# Reading these as numbers would lose leading zeros or digits.
LABEL = re.compile(r"^(?:0[0-9]+|[0-9]{16,})$", re.MULTILINE)

# A number may follow "h =" or a diameter sign, and its unit may stand before it, as in accounts.
_WITH_UNIT = re.compile(
    r"(?P<name>[^\W\d][\w,. ]{0,20}[=:] *|[Øø⌀∅] *|[abdhlFV] +)?"
    rf"(?P<before>[^\s\d.,+{MINUS_SIGNS}-][^\s.,]{{0,9}} +|[%€$£]|[kM]N|[cm]m)?"
    rf"(?P<number>{_SIGN}[0-9.,](?:[0-9.,{GROUP_MARKS}]{{0,30}}[0-9])?{_EXPONENT})"
    r"\s*(?P<after>(?:[^\W\d_]|[%‰°˚€$£]|[(\[][^\d)\]]).{0,20})?"
)

# A spreadsheet set to another list separator starts a new cell after a semicolon or a tab, quoted or not.
_FORMULA = r"""(?=[ '"]*[-=+@])"""
_FORMULA_START = re.compile(rf"(^|[;\t\n]){_FORMULA}")
_GUARDED_START = re.compile(rf"(^|[;\t\n])'{_FORMULA}")


def is_number(cell: Cell) -> bool:
    """Tell whether the cell reads as a number with a decimal point or with a decimal comma."""
    return not isinstance(cell, str) or bool(WITH_POINT.fullmatch(cell) or WITH_COMMA.fullmatch(cell))


def split_unit(text: str) -> tuple[str, str] | None:
    """Return the number and the unit of a cell such as "24 cm", "h = 24 cm" or "kN 5"; the unit may be ""."""
    found = _WITH_UNIT.fullmatch(text)
    if not found or not is_number(found["number"]):
        return None
    before, after = (found["before"] or "").strip(), found["after"] or ""
    if before and (after or not _is_leading_unit(before)):
        return None
    if not after and any(map(_is_leading_unit, re.split("[ _,=:]", found["name"] or ""))):
        return None  # "F in kN = 5" must not be read as 5.
    if after[:1] + after[-1:] in ("[]", "()"):
        after = after[1:-1]
    return found["number"], before or after.removesuffix(".")


def _is_leading_unit(text: str) -> bool:
    """Single letters are not: "M 16" is a thread."""
    return text in ("%", "€", "$", "£", "m") or (len(text) > 1 and is_unit(text))


def guard(text: str, numbers: bool = True) -> str:
    """Put an apostrophe before text that would be taken for a formula or, if `numbers`, for a number."""
    guarded = _FORMULA_START.sub(r"\1'", text)
    if guarded == text and (numbers or text.startswith("'")) and is_number(text.lstrip("'")):
        return "'" + text
    return guarded


def unguard(text: str) -> str:
    """Undo `guard`."""
    if "'" not in text:
        return text
    if text.startswith("'") and is_number(text.lstrip("'")):
        return text[1:]
    return _GUARDED_START.sub(r"\1", text)
