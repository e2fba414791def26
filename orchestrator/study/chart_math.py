"""Finds and checks the formulas in the labels of a chart that asks for mathematics."""

import re
from itertools import zip_longest

_DOLLAR = re.compile(r"(?<!\\)\$")
_FORMULA = re.compile(r"(?<!\\)\$.*?(?<!\\)\$", re.DOTALL)


def formulas(text: str) -> list[str]:
    """Return each part between two $, with them. A $ after a backslash does not count."""
    return _FORMULA.findall(text)


def pieces(text: str) -> list[tuple[str, bool]]:
    """Return the text in pieces, each with whether it is a formula. A formula loses its two $."""
    found = []
    for words, formula in zip_longest(_FORMULA.split(text), formulas(text)):
        found.append((words.replace("\\$", "$"), False))
        if formula:
            found.append((formula[1:-1], True))
    return found


def check_math(text: str) -> None:
    """Raise ValueError if matplotlib cannot set the formulas of this text."""
    from matplotlib.mathtext import MathTextParser

    if len(_DOLLAR.findall(text)) % 2:
        raise ValueError(
            f"a $ in {text!r} has no partner. Close the formula, or write \\$ for the sign itself"
        )
    for formula in formulas(text):
        # In double quotes, TOML reads the start of \tau, \beta, \nu, \rho and \frac as a control character.
        if re.search(r"[\x00-\x1f]", formula):
            raise ValueError(f"{formula!r} has lost a backslash. Put the label in single quotes")
        try:
            MathTextParser("path").parse(formula)
        except (ValueError, RecursionError) as error:
            reason = str(error).strip().splitlines()[-1]
            reason = re.sub(r"^Parse\w*Exception: |\s*\(at char.*", "", reason)
            raise ValueError(f"the mathematics {formula} cannot be set: {reason}") from None
