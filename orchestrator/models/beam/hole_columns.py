"""The further columns of a study with tables: each hole's own results, and the reactions."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from orchestrator.criteria.base import Outcome
from orchestrator.criteria.each_hole import hole_results, volume_effect
from orchestrator.criteria.method import Criterion, Method
from orchestrator.criteria.worst_alternative import as_governed
from orchestrator.fem.beam import Beam
from orchestrator.models.beam.results import rounded
from orchestrator.models.interface import Column

FACTOR = "load_factor_{method}_hole{number}"
SHEAR = "V_{method}_hole{number}_kN"
INTERACTION = "interaction_{method}_hole{number}"
VOLUME = "volume_effect_{method}"
ALTERNATIVE = "alternative_{method}"
REACTION = "reaction_{number}_kN"
_EFFECT_DECIMALS = 3  # An interaction compares two meshes, so further digits would be noise.


def hole_columns(methods: Sequence[Method], holes: int, with_factors: bool) -> dict[str, Column]:
    """Return the columns of a study with this many [[hole]]. A single hole has none of its own."""
    found: dict[str, Column] = {}
    if holes < 2:
        return found
    for method in methods:
        patterns = {SHEAR: "kN"}
        if with_factors:
            patterns[FACTOR] = "-"
        if isinstance(method, Criterion):
            patterns[INTERACTION] = "-"
        for pattern, unit in patterns.items():
            for number in range(1, holes + 1):
                found[pattern.format(method=method.name, number=number)] = Column(unit, main=False)
        if isinstance(method, Criterion) and method.weibull:
            found[VOLUME.format(method=method.name)] = Column("-", main=False)
    return found


def reaction_columns(supports: int) -> dict[str, Column]:
    return {REACTION.format(number=number): Column("kN", main=False) for number in range(1, supports + 1)}


def fill_columns(
    names: Sequence[str], count: int, beams: Mapping[int, Beam], outcomes: Mapping[str, Mapping[int, Outcome]]
) -> dict[str, np.ndarray]:
    """Return the named columns with `count` rows, and values in the rows of `beams`."""
    found = {name: np.full(count, np.nan) for name in names}
    if not names:
        return found
    for index, beam in beams.items():
        values = _reactions(beam)
        for method, by_case in outcomes.items():
            values |= _of_holes(method, beam, by_case[index])
        for name, column in found.items():
            column[index] = values.get(name, math.nan)
    return found


def _reactions(beam: Beam) -> dict[str, float]:
    """The largest of all alternatives. To a micronewton, so that round-off does not show."""
    by_support = zip(*(each.loading.reactions for each in beam.under_each()), strict=True)
    reactions = enumerate(map(max, by_support), 1)
    return {REACTION.format(number=number): round(force / 1000, 9) + 0.0 for number, force in reactions}


def _of_holes(method: str, beam: Beam, outcome: Outcome) -> dict[str, float]:
    values = {VOLUME.format(method=method): round(volume_effect(outcome) or math.nan, _EFFECT_DECIMALS)}
    if outcome.factor:
        values[ALTERNATIVE.format(method=method)] = (outcome.extras or {}).get("alternative", 0) + 1
    for index, result in enumerate(hole_results(outcome)):
        factor = result.own or math.nan
        shear = abs(as_governed(beam, outcome, index).loading.shears[index]) or math.nan
        of_hole = {
            FACTOR: rounded(factor),
            SHEAR: rounded(factor * shear / 1000),
            INTERACTION: round(result.interaction or math.nan, _EFFECT_DECIMALS),
        }
        for pattern, value in of_hole.items():
            values[pattern.format(method=method, number=beam.hole_number(index))] = value
    return values
