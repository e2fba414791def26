"""A fit as a LaTeX document that pdflatex compiles with its base packages."""

import math
import unicodedata

from surrogates.exports.facts import TextTable, description, remarks, table_of_tests, tables
from surrogates.exports.level_facts import axis_labels, axis_ticks, line_label
from surrogates.exports.maths import GREEK, summands, symbol
from surrogates.fit_record import FitRecord
from surrogates.formula.model import Formula
from surrogates.records import DesignLevel
from surrogates.support.messages import printable

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage{amsmath,graphicx,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\newsavebox{\formulabox}
\begin{document}
\raggedright"""
_SPECIAL = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}",
    # After a table's line break these would be read as its argument.
    "[": "{[}",
    "*": "{*}",
    "\N{SUPERSCRIPT TWO}": "$^2$",
    "\N{SUPERSCRIPT THREE}": "$^3$",
    "\N{DEGREE SIGN}": r"$^\circ$",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{MIDDLE DOT}": r"$\cdot$",
    "\N{PLUS-MINUS SIGN}": r"$\pm$",
    "\N{LESS-THAN OR EQUAL TO}": r"$\leq$",
    "\N{GREATER-THAN OR EQUAL TO}": r"$\geq$",
    "\N{MINUS SIGN}": "$-$",
    "\N{MICRO SIGN}": r"$\mu$",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{LEFT SINGLE QUOTATION MARK}": "`",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{LEFT DOUBLE QUOTATION MARK}": "``",
    "\N{RIGHT DOUBLE QUOTATION MARK}": "''",
    **{
        letter: f"\\{name}{{}}"
        for letter, name in zip("ßøØæÆłŁ", ["ss", "o", "O", "ae", "AE", "l", "L"], strict=True)
    },
    **{letter: f"$\\{name}$" for letter, name in GREEK.items()},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~.\"rHvc", strict=True)
)
_LINE_CHARACTERS = 170
_PLOT_SIZE = 200  # points
# A line of the plot is a row of dots: solid, closely dotted or widely dotted.
_DOTS_PER_POINT = {"mean": 3, "characteristic": 0.6, "design": 0.25}


def document(fit: FitRecord) -> str:
    parts = [_PREAMBLE, f"\\section*{{{escaped(fit.name)}}}", escaped(description(fit))]
    if isinstance(fit.model, Formula):
        parts.append(_display(fit.target, fit.model))
        if fit.level:  # The table has all digits of the coefficients, by these names.
            parts.append(escaped(f"{fit.target} = {fit.formula}"))
    parts += map(_table, tables(fit))
    parts += [f"\\textbf{{{label}:}} {escaped(text)}" for label, text in remarks(fit)]
    if fit.level:
        parts.append(_table(table_of_tests(fit, fit.level), above=_plot(fit, fit.level)))
    return "\n\n".join([*parts, "\\end{document}\n"])


def escaped(text: str) -> str:
    """Return LaTeX that prints `text`. A character that the base fonts lack appears as its code point."""
    return "".join(map(_character, unicodedata.normalize("NFC", printable(text))))


def _character(character: str) -> str:
    if character in _SPECIAL or character.isascii():
        return _SPECIAL.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}]"


def _display(target: str, model: Formula) -> str:
    """Break a long sum into lines, and shrink whatever is still wider than the page."""
    lines = [""]
    for summand in summands(model):
        if lines[-1] and len(lines[-1]) + len(summand) > _LINE_CHARACTERS:
            lines.append("")
        lines[-1] += f" {summand}"
    body = " \\\\\n&".join(lines)
    return (
        f"\\sbox{{\\formulabox}}{{$\\displaystyle\\begin{{aligned}}\n{{}}{symbol(target)} = {{}}&{body}\n"
        "\\end{aligned}$}\n"
        "\\[\\ifdim\\wd\\formulabox>\\linewidth\\resizebox{\\linewidth}{!}{\\usebox{\\formulabox}}"
        "\\else\\usebox{\\formulabox}\\fi\\]"
    )


def _plot(fit: FitRecord, level: DesignLevel) -> str:
    """Draw the tests over their predictions in LaTeX's picture environment, which needs no second file."""
    ticks, size = axis_ticks(level), _PLOT_SIZE
    scale = size / ticks[-1]
    x_label, y_label = map(escaped, axis_labels(fit))

    def text(x: float, y: float, anchor: str, words: str) -> str:
        return rf"\put({x:.1f},{y:.1f}){{\makebox(0,0)[{anchor}]{{\small {words}}}}}"

    lines = [
        rf"\begin{{picture}}({size + 140},{size + 65})(-50,-35)",
        rf"\put(0,0){{\framebox({size},{size}){{}}}}",
        text(size / 2, -20, "t", x_label),
        text(-45, size / 2, "l", rf"\rotatebox{{90}}{{{y_label}}}"),
    ]
    for tick in ticks:
        at = tick * scale
        lines.append(rf"\put({at:.1f},0){{\line(0,1){{3}}}}" + text(at, -5, "t", f"{tick:g}"))
        lines.append(rf"\put(0,{at:.1f}){{\line(1,0){{3}}}}" + text(-4, at, "r", f"{tick:g}"))
    for predicted, measured in zip(level.predicted, level.measured, strict=True):
        lines.append(rf"\put({predicted * scale:.1f},{measured * scale:.1f}){{\circle*{{3}}}}")
    for row, (name, factor) in enumerate(level.factors.items()):
        x, y = size * min(1, 1 / factor), size * min(1, factor)
        dots, key_y = _DOTS_PER_POINT[name], size - 12 * (row + 1)
        lines.append(r"\thicklines" if name == level.name else r"\thinlines")
        lines.append(
            rf"\qbezier[{round(dots * math.hypot(x, y))}](0,0)({x / 2:.1f},{y / 2:.1f})({x:.1f},{y:.1f})"
        )
        lines.append(rf"\put({size + 10},{key_y}){{\qbezier[{round(dots * 20)}](0,0)(10,0)(20,0)}}")
        lines.append(text(size + 35, key_y, "l", line_label(level, name)))
    return "\n".join([*lines, r"\end{picture}"])


def _table(table: TextTable, above: str = "") -> str:
    header, *rows = (" & ".join(map(escaped, row)) + r" \\" for row in (table.header, *table.rows))
    start = f"\\subsection*{{{table.title}}}{above}\n\\begin{{longtable}}[l]{{{'l' * len(table.header)}}}"
    return "\n".join([start, header, r"\hline", *rows, r"\end{longtable}"])
