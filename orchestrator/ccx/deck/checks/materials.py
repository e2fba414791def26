"""Finds elastic constants that CalculiX would misread, or that no material can have."""

from collections.abc import Iterator

import numpy as np

from orchestrator.ccx.deck.cards import Card, number
from orchestrator.ccx.deck.checks.lines import DECIMAL_COMMA


def elastic_problems(card: Card, static: bool) -> Iterator[str]:
    """Describe what is wrong with an *ELASTIC card. `static` tells whether the deck has a static step."""
    kind, rows = card.options.get("TYPE", "ISO"), card.rows
    if kind.startswith("ISO"):
        if any(len(row) > 3 for row in rows):
            yield f"an isotropic material takes E, nu and a temperature: a TYPE= is missing. {DECIMAL_COMMA}"
        if any(not row[0] for row in rows):
            yield "the modulus is blank, which CalculiX reads as 0"
    elif kind.startswith(("ORTHO", "ENGINEERINGCONSTANTS")):
        yield from _orthotropic_problems(kind, rows, static)
    elif not kind.startswith("ANISO"):
        yield f"CalculiX would read TYPE={kind} as isotropic. Use TYPE=ENGINEERING CONSTANTS"


def _orthotropic_problems(kind: str, rows: list[list[str]], static: bool) -> Iterator[str]:
    if len(rows) % 2 or any(len(row) > 8 for row in rows[::2]) or any(len(row) > 2 for row in rows[1::2]):
        yield f"TYPE={kind} needs eight constants on one line and the ninth on the next"
    if kind.startswith("ORTHO") and not static:
        return  # An acoustic medium is given with constants of zero.
    for first, second in zip(rows[::2], rows[1::2], strict=True):
        if len(first) < 8 or not _is_positive_definite(kind, [*map(number, first), number(second[0])]):
            yield "the material is impossible: its constants are not positive definite. Check their order"


def _is_positive_definite(kind: str, constants: list[float]) -> bool:
    if min(constants[6:]) <= 0:  # the shear moduli
        return False
    if kind.startswith("ORTHO"):
        d11, d12, d22, d13, d23, d33 = constants[:6]
        matrix = [[d11, d12, d13], [d12, d22, d23], [d13, d23, d33]]
    else:
        e1, e2, e3, nu12, nu13, nu23 = constants[:6]
        if min(e1, e2, e3) <= 0:
            return False
        matrix = [
            [1 / e1, -nu12 / e1, -nu13 / e1],
            [-nu12 / e1, 1 / e2, -nu23 / e2],
            [-nu13 / e1, -nu23 / e2, 1 / e3],
        ]
    return bool(np.linalg.eigvalsh(matrix).min() > 0)
