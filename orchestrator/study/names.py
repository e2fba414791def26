"""Catches names that were meant for the beam model but would not reach it."""

import re
from collections.abc import Collection

from orchestrator.base.units import conversion
from orchestrator.beams.inputs import Parameter
from orchestrator.beams.models import MODELS
from orchestrator.codes.table import RULES

_UNIT_SUFFIX = re.compile(r"_(mm|m|cm|n|kn|knm|nmm|mpa|gpa|deg)$", re.IGNORECASE)

# What engineers also call some parameters, in plain form.
_OTHER_NAMES = {
    "e0": "E_x",
    "e0mean": "E_x",
    "e90": "E_y",
    "e90mean": "E_y",
    "gmean": "G_xy",
    "moment": "moment_ratio",
    "normal": "normal_ratio",
    "eccentricity": "hole_offset",
}
# A moment or a normal force with a code's subscripts, in plain form: M_Ed, My,d, N_k, M/(V h).
_FORCES = {
    "M": re.compile(r"m[yz]?(ed|sd|d|k|hole)?(max)?|m[yz]?[es]d\d|mv[hd]?|.*moment"),
    "N": re.compile(r"n[xtc]?0?(ed|sd|d|k|max)?|(normal|axial)(force|kraft)"),
}


def known_parameters(model: str) -> dict[str, Parameter]:
    """Return every name that a beam model or one of its closed-form criteria reads."""
    if model not in MODELS:
        return {}
    tables = [MODELS[model].parameters, *(rule.parameters for rule in RULES.get(model, {}).values())]
    return {name: parameter for table in tables for name, parameter in table.items()}


ALL_PARAMETERS = {name: each for model in MODELS for name, each in known_parameters(model).items()}
PARAMETER_UNITS = {name: each.unit for name, each in ALL_PARAMETERS.items()}


def mistake(name: str, model: str, given: Collection[str]) -> str | None:
    """Return why `name`, which the model does not read, looks as if it should; `given` are all names."""
    known = [*known_parameters(model), "material"]
    if why := near_miss(name, known):
        return why
    for meant in known:
        if meant not in given and _stands_for(_plain(name), meant):
            return f"Did you mean '{meant}'?"
    for other in MODELS:
        if name in known_parameters(other):
            return f"It belongs to the model '{other}'."
    return None


def force_meant(name: str, unit: str) -> str | None:
    """Return "M" or "N" if a name, or the unit of its column, is that of a moment or a normal force."""
    if unit and conversion(unit, "N mm"):
        return "M"
    plain = _plain(name)
    # m, n and the like are seldom forces.
    if len(plain) <= 2 and not name[:1].isupper():
        return None
    return next((force for force, pattern in _FORCES.items() if pattern.fullmatch(plain)), None)


def _stands_for(plain: str, meant: str) -> bool:
    return _OTHER_NAMES.get(plain) == meant or (len(plain) > 4 and meant.endswith("_" + plain))


def near_miss(name: str, known: Collection[str]) -> str | None:
    return next((f"Did you mean '{meant}'?" for meant in sorted(known) if _near(name, meant)), None)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", _UNIT_SUFFIX.sub("", name).replace("\N{DEGREE SIGN}", "o")).lower()


def _near(name: str, meant: str) -> bool:
    a, b = _plain(name), _plain(meant)
    # Symbols such as h_f and G_f differ by one letter and are still different things.
    if len(b) <= 3 or len(a) <= 2:
        return a[:1] == b[:1] and sorted(a) == sorted(b)
    return _edits(a, b) <= (1 if len(b) < 9 else 2)


def _edits(a: str, b: str) -> int:
    """Return the least insertions, deletions, changes and swaps of neighbours that turn a into b."""
    cost = [[max(i, j) for j in range(len(b) + 1)] for i in range(len(a) + 1)]
    for i in range(1, len(a) + 1):
        for j in range(1, len(b) + 1):
            cost[i][j] = min(
                cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a[i - 1] != b[j - 1])
            )
            if i > 1 and j > 1 and a[i - 2 : i] == b[j - 2 : j][::-1]:
                cost[i][j] = min(cost[i][j], cost[i - 2][j - 2] + 1)
    return cost[-1][-1]
