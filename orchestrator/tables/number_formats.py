"""What a workbook's cell shows through its number format (ECMA-376, part 1, 18.8.31).

A format only rounds for the eye, so all stored digits are kept. Its words, unit and scale count as typed.
"""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

from orchestrator.tables.cells import Cell

_TOKEN = re.compile(
    r"""
    "(?P<quoted>[^"]*)"
    | \\(?P<escaped>.)
    | (?P<padding>[_*].)
    | \[(?P<comparison>[<>=]{1,2})\ *(?P<limit>[-+]?[0-9]*\.?[0-9]+(?:E[-+]?[0-9]+)?)\]
    | \[\$(?P<currency>[^\]]*?)(?:-(?:[0-9A-F]+|[a-z]+-[-\w]+))?\]  # [$kN-407] ends in a locale
    | (?P<colour>\[[^\]]*\])
    | (?P<digits>(?:General|@|\.?[0\#?][0\#?.,]*)(?:E[-+][0\#]+|/[0-9\#?]+)?)
    | (?P<plain>.)
    """,
    re.VERBOSE | re.IGNORECASE,
)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


class FormatSection(NamedTuple):
    """One of the parts of a format that semicolons separate: `before`, then the `digits`, then `after`."""

    before: str = ""
    digits: str = ""
    after: str = ""
    percent_signs: int = 0
    comparison: str = ""
    limit: float = 0.0
    has_text_among_digits: bool = False

    @property
    def thousands(self) -> int:
        """Each comma at the end of the digits, or before their point, divides by 1000."""
        return sum(map(len, re.findall(r",+(?=\.|$)", self.digits)))


def shown_number(value: float, number_format: str) -> Cell:
    """Return a number, or text such as "24 cm" if the format adds any."""
    section = _section_for(value, number_format)
    before, after = section.before, section.after
    if not section.digits:
        return before.strip()
    if section.has_text_among_digits or before[-1:].isdigit() or after[:1].isdigit():
        return f"{value} in the format {number_format}"  # No number: its digits may mean anything.
    if section.percent_signs or section.thousands:
        value = float(f"{value * 100**section.percent_signs / 1000**section.thousands:.15g}")
    if value < 0:
        before, after = _without_minus(before, after)
    if isinstance(value, int) and re.fullmatch("00+", section.digits):
        digits = f"{value:0{len(section.digits)}d}"
    elif before.strip() or after.strip():
        digits = str(value).removesuffix(".0")
        if re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", digits):
            digits += "0"  # 1.125 would be ambiguous.
    else:
        return value
    return f"{before}{digits}{after}".strip()


def shown_text(text: str, number_format: str) -> str:
    """Return the text with what a format such as `@" cm"` adds to it."""
    section = _sections(number_format)[-1]
    return f"{section.before}{text}{section.after}" if section.digits == "@" and text else text


def _section_for(value: float, number_format: str) -> FormatSection:
    """Return the section that applies. Where that hides the number, return the first that shows one."""
    sections = [each for each in _sections(number_format) if each.digits != "@"] or _sections(number_format)
    chosen = _chosen(value, sections)
    is_word = value != 0 and any(letter.isalnum() for letter in chosen.before)
    if chosen.digits.strip("?") or (chosen.digits and value != 0) or is_word:
        return chosen
    return next((each for each in sections if each.digits), FormatSection(digits="General"))


def _chosen(value: float, sections: list[FormatSection]) -> FormatSection:
    """Without conditions, the sections are for positive numbers, negative numbers and zero."""
    for index, section in enumerate(sections):
        if section.comparison in _COMPARISONS:
            applies = _COMPARISONS[section.comparison](value, section.limit)
        elif index == len(sections) - 1:
            applies = True
        elif index == 0:
            applies = value > 0 or (value == 0 and len(sections) == 2)
        else:
            applies = value < 0
        if applies:
            return section
    return FormatSection(digits="General")


def _without_minus(before: str, after: str) -> tuple[str, str]:
    """Take off the minus or the brackets with which a format marks a negative number, which has its sign."""
    if "(" in before and ")" in after:
        return before.replace("(", "", 1), "".join(after.rsplit(")", 1))
    return re.sub("[-\u2212\u2013]", "", before), after.rstrip("- ")


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[FormatSection]:
    sections = [FormatSection()]
    for token in _TOKEN.finditer(number_format):
        if token["plain"] == ";":
            sections.append(FormatSection())
        else:
            sections[-1] = _extended(sections[-1], token)
    return sections


def _extended(section: FormatSection, token: re.Match[str]) -> FormatSection:
    if token["comparison"]:
        return section._replace(comparison=token["comparison"], limit=float(token["limit"]))
    if token["digits"]:
        # Spaces and apostrophes only group digits, as in # ##0.
        is_broken = section.has_text_among_digits or bool(section.after.strip(" '\u2019\u00a0"))
        return section._replace(
            digits=section.digits + token["digits"], after="", has_text_among_digits=is_broken
        )
    if token["plain"] == "%":  # In quotes it is only a sign, and does not multiply by 100.
        section = section._replace(percent_signs=section.percent_signs + 1)
    text = token["quoted"] or token["escaped"] or token["currency"] or token["plain"] or ""
    if token["padding"] and token["padding"].startswith("*"):
        text = " "
    if token["currency"] and not section.digits:
        text += " "
    if section.digits:
        return section._replace(after=section.after + text)
    return section._replace(before=section.before + text)
