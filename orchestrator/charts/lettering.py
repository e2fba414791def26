"""Breaks a chart's texts into lines. Only formulas in the user's own labels become mathematics."""

import re
import textwrap
from collections.abc import Callable
from typing import Any

from orchestrator.charts import style
from orchestrator.study.chart_math import formulas
from orchestrator.study.chart_spec import ChartSpec

_FILLER = "\U000f0000"  # a letter of Unicode's private area, as are the ones after it


class Lettering:
    def __init__(self, spec: ChartSpec) -> None:
        self._math = spec.math
        found = {formula for text in spec.texts() for formula in formulas(text)} if spec.math else set()
        self._formulas = sorted(found, key=lambda formula: (-len(formula), formula))

    def look(self, size: float = style.FONT_SIZE, colour: str = style.INK) -> dict[str, Any]:
        """Return the properties of a text that `label` or `paragraph` has prepared."""
        if self._math:
            return style.text(size, colour) | {"parse_math": True, "math_fontfamily": "dejavusans"}
        return style.text(size, colour)

    def label(self, text: str, letters: int) -> str:
        return self._broken(text, lambda line: textwrap.fill(line, letters, max_lines=6, placeholder=" ..."))

    def paragraph(self, text: str, letters: int) -> str:
        def fill(line: str) -> str:
            # A number stays on one line with its unit and its equals sign.
            bound = re.sub(r"(?<=\d) (?=%|mm|kN|MPa)| (?== )|(?<= =) ", "\0", line)
            return textwrap.fill(bound, letters).replace("\0", " ")

        return self._broken(text, fill)

    def _broken(self, text: str, fill: Callable[[str], str]) -> str:
        """While the lines are broken, a word of about its printed length stands in for each formula."""
        stand_ins = {chr(ord(_FILLER) + number): formula for number, formula in enumerate(self._formulas, 1)}
        for letter, formula in stand_ins.items():
            printed = re.sub(r"\\[a-zA-Z]+|[$_^{} ]", "", formula)
            text = text.replace(formula, letter + len(printed) * _FILLER)
        if self._math:
            text = re.sub(r"\\?\$", r"\\$", text)
        lines = re.sub(r"[\x00-\x09\x0b-\x1f]", " ", text).split("\n")
        text = "\n".join(map(fill, lines))
        if stand_ins:
            text = text.translate(str.maketrans(stand_ins | {_FILLER: ""}))
        return text
