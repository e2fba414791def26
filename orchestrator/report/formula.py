"""Sets a fitted formula in outlines, so that it needs no script and no font of the reader's."""

import io
import re
from collections.abc import Mapping
from typing import NamedTuple

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser

from orchestrator.charts import style
from orchestrator.report.svg import data_url
from surrogates import Fit
from surrogates.exports import maths
from surrogates.formula import Formula

_FONT = FontProperties(size=12, math_fontfamily="stix")
_PADDING, _LINE = 2, 490  # points


class Term(NamedTuple):
    """A piece of a formula after which a line may break. `depth` is below the baseline; both in points."""

    url: str
    latex: str
    width: float
    depth: float


def set_formula(fit: Fit) -> tuple[list[Term], list[str]]:
    """Return the terms. If one is wider than a line, the inputs become x_1, x_2 ..., listed in that order."""
    model = fit.model
    if not isinstance(model, Formula):
        return [], []
    try:
        terms = set_terms(fit.target, model)
        names = [name for name in fit.inputs if name in model.inputs]
        taken = any(re.fullmatch(r"x_?\d+", name) for name in (fit.target, *model.expression.names))
        if taken or max(term.width for term in terms) <= _LINE:
            return terms, []
        short = {name: f"x_{number}" for number, name in enumerate(names, 1)}
        text = renamed(model.formula, short)
        return set_terms(fit.target, Formula.model_validate(model.model_dump() | {"formula": text})), names
    except (ValueError, RecursionError):
        return [], []  # The page also gives every formula as plain text.


def renamed(formula: str, names: Mapping[str, str]) -> str:
    """Return the formula with other names for its variables. Functions keep theirs."""
    return re.sub(r"(?<![\w.])\w+(?!\w|\s*\()", lambda word: names.get(word[0], word[0]), formula)


def figure_url(figure: Figure) -> str:
    buffer = io.BytesIO()
    with matplotlib.rc_context(
        {"svg.hashsalt": "report", "svg.fonttype": "path", "savefig.bbox": "standard"}
    ):
        figure.savefig(buffer, format="svg", dpi=style.DPI, transparent=True, metadata={"Date": None})
    return data_url(buffer.getvalue(), "svg+xml")


def set_terms(target: str, model: Formula) -> list[Term]:
    first, *others = maths.summands(model)
    pieces = [f"{maths.symbol(target)} = {first}", *(f"{each[0]}\\;{each[1:]}" for each in others)]
    return [set_math(piece) for piece in pieces]


def set_math(latex: str) -> Term:
    # Fractions are full size, except in an exponent.
    text = "$" + re.sub(r"(?<!\^\{)\\frac", r"\\dfrac", latex) + "$"
    # Bars that are sized to a small letter are too short to be noticed.
    text = re.sub(r"\\left\|((?:(?!frac|\\left).)*?)\\right\|", r"|\1|", text)
    width, height, depth, *_ = MathTextParser("path").parse(text, dpi=72, prop=_FONT)
    width, height, depth = width + 2 * _PADDING, height + 2 * _PADDING, depth + _PADDING
    figure = Figure(figsize=(width / 72, height / 72))
    figure.text(_PADDING / width, depth / height, text, fontproperties=_FONT, parse_math=True, usetex=False)
    return Term(figure_url(figure), latex, float(width), float(depth))
