"""Catches names that were meant for the beam model but would not reach it."""

import re
from collections.abc import Collection

from orchestrator.beams.beam_types import BEAM_TYPES
from orchestrator.beams.inputs import Parameter
from orchestrator.models.beam.methods import methods_of
from surrogates.support.spelling import near_miss, plain_name
from surrogates.support.units import conversion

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
    """Return every name that a type of beam or one of its methods reads."""
    tables = [BEAM_TYPES[model].parameters, *(method.parameters for method in methods_of(model).values())]
    return {name: parameter for table in tables for name, parameter in table.items()}


ALL_PARAMETERS = {name: each for model in BEAM_TYPES for name, each in known_parameters(model).items()}
PARAMETER_UNITS = {name: each.unit for name, each in ALL_PARAMETERS.items()}


def mistake(name: str, model: str, given: Collection[str]) -> str | None:
    """Return why `name`, which the model does not read, looks as if it should; `given` are all names."""
    known = [*known_parameters(model), "material"]
    if why := near_miss(name, known):
        return why
    for meant in known:
        if meant not in given and _stands_for(plain_name(name), meant):
            return f"Did you mean '{meant}'?"
    for other in BEAM_TYPES:
        if name in known_parameters(other):
            return f"It belongs to the model '{other}'."
    return None


def force_meant(name: str, unit: str) -> str | None:
    """Return "M" or "N" if a name, or the unit of its column, is that of a moment or a normal force."""
    if unit and conversion(unit, "N mm"):
        return "M"
    plain = plain_name(name)
    # m, n and the like are seldom forces.
    if len(plain) <= 2 and not name[:1].isupper():
        return None
    return next((force for force, pattern in _FORCES.items() if pattern.fullmatch(plain)), None)


def _stands_for(plain: str, meant: str) -> bool:
    return _OTHER_NAMES.get(plain) == meant or (len(plain) > 4 and meant.endswith("_" + plain))
