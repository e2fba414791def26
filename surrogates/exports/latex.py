"""A fit as a LaTeX document that pdflatex compiles with its base packages."""

import unicodedata

from surrogates.exports.facts import TextTable, description, remarks, tables
from surrogates.exports.maths import GREEK, summands, symbol
from surrogates.exports.text import one_line
from surrogates.fit_record import FitRecord
from surrogates.formula.model import Formula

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


def document(fit: FitRecord) -> str:
    parts = [_PREAMBLE, f"\\section*{{{escaped(fit.name)}}}", escaped(description(fit))]
    if isinstance(fit.model, Formula):
        parts.append(_display(fit.target, fit.model))
    parts += map(_table, tables(fit))
    parts += [f"\\textbf{{{label}:}} {escaped(text)}" for label, text in remarks(fit)]
    return "\n\n".join([*parts, "\\end{document}\n"])


def escaped(text: str) -> str:
    """Return LaTeX that prints `text`. A character that the base fonts lack appears as its code point."""
    return "".join(map(_character, unicodedata.normalize("NFC", one_line(text))))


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


def _table(table: TextTable) -> str:
    header, *rows = (" & ".join(map(escaped, row)) + r" \\" for row in (table.header, *table.rows))
    start = f"\\subsection*{{{table.title}}}\n\\begin{{longtable}}[l]{{{'l' * len(table.header)}}}"
    return "\n".join([start, header, r"\hline", *rows, r"\end{longtable}"])
