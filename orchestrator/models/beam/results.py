"""From the outcomes of the methods to columns of results."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from orchestrator.criteria.crack_growth import PEAK, STILL_RISING
from orchestrator.criteria.judging import as_governed, hole_results, volume_effect
from orchestrator.criteria.method import Criterion, Method, Outcome, shear_capacity_kN
from orchestrator.criteria.weibull import capacity_fractile, cracking_probability
from orchestrator.fem.beam import ModelledBeam
from orchestrator.models.beam import columns
from orchestrator.models.interface import Column

# More digits than the solver's six would only make equal results look different.
_DIGITS = 7
ROD_FILE = "rod_forces.csv"
MOST_ROD_CASES = 5000
CURVES_FILE = "crack_curves.csv"
MOST_CURVE_CASES = 2000


class CrackStart(NamedTuple):
    """Where a crack starts, in mm from the centre of its hole. Holes count from 1."""

    x: float
    y: float
    hole: int


def crack_start(beam: ModelledBeam, outcome: Outcome) -> CrackStart | None:
    if outcome.x is None or outcome.y is None:
        return None
    index = beam.shape.nearest(outcome.x)
    hole = beam.shape.stress_raisers[index]
    x, y = (outcome.x - hole.position) * beam.depth, (outcome.y - hole.offset) * beam.depth
    return CrackStart(x, y, beam.hole_number(index))


def capacity_columns(
    method: str, count: int, beams: Mapping[int, ModelledBeam], outcomes: Mapping[int, Outcome]
) -> dict[str, np.ndarray]:
    """Return a column of `count` rows for each quantity, with values in the rows of `beams`."""
    values = np.full((count, len(columns.QUANTITIES)), np.nan)
    for index, beam in beams.items():
        outcome = outcomes[index]
        values[index] = [*_loads(as_governed(beam, outcome), outcome), *_place(beam, outcome)]
    names = [columns.column(quantity, method) for quantity in columns.QUANTITIES]
    within = {columns.WITHIN.format(method): _within(count, beams, outcomes)}
    return dict(zip(names, values.T, strict=True)) | within


def _within(count: int, finished: Iterable[int], outcomes: Mapping[int, Outcome]) -> np.ndarray:
    """Return True or False for each case. One without a value, though it breaks no limit, has neither."""
    values = np.full(count, np.nan, dtype=object)
    for index in finished:
        if outcomes[index].factor or outcomes[index].outside_limits:
            values[index] = not outcomes[index].outside_limits
    return values if pd.isna(values).any() else values.astype(bool)


def _loads(beam: ModelledBeam, outcome: Outcome) -> list[float]:
    """Return the shear force, the load factor and the point load."""
    loading, factor = beam.loading, outcome.factor or math.nan
    loads = (
        shear_capacity_kN(beam, outcome),
        factor if loading.forces_given else math.nan,
        factor / 1000 if beam.member.is_whole_beam and not loading.forces_given else math.nan,
    )
    return [_rounded(load) for load in loads]


def _rounded(load: float) -> float:
    return float(f"{load:.{_DIGITS}g}")


def _place(beam: ModelledBeam, outcome: Outcome) -> list[float]:
    """Return x, y, the angle and the hole at which the crack starts."""
    start = crack_start(beam, outcome)
    if start is None:
        # A rule names a hole, but no point on it.
        if beam.member.holes and beam.member.holes[0].number and outcome.x is not None:
            return [math.nan, math.nan, math.nan, beam.hole_number(beam.shape.nearest(outcome.x))]
        return [math.nan] * 4
    x, y, number = start
    # At a notch's corner, only noise would be left to give the angle.
    angle = math.degrees(math.atan2(y, x)) if math.hypot(x, y) > 1e-6 * beam.depth else 0.0
    return [round(x, 2) + 0.0, round(y, 2) + 0.0, round(angle % 360, 1), number]


def extra_columns(
    criterion: Criterion, count: int, finished: Sequence[int], outcomes: Mapping[int, Outcome]
) -> dict[str, np.ndarray]:
    found = {}
    for name in criterion.columns:
        found[name] = np.full(count, np.nan)
        found[name][finished] = [(outcomes[index].extras or {}).get(name, np.nan) for index in finished]
    for name in criterion.word_columns:
        found[name] = np.full(count, np.nan, dtype=object)
        found[name][finished] = [(outcomes[index].extras or {})[name] for index in finished]
    return found


def probability_column(
    asked: columns.ProbabilityColumn, mean: np.ndarray, weibull_m: pd.Series
) -> np.ndarray:
    values, known = np.full(len(mean), np.nan), ~np.isnan(mean)
    m = weibull_m[known].to_numpy(dtype=float)
    if asked.fractile:
        values[known] = capacity_fractile(mean[known], m, asked.fractile)
    elif asked.load:
        values[known] = cracking_probability(mean[known], m, asked.load)
    return values


def rod_forces_table(finished: Sequence[int], outcomes: Mapping[int, Outcome]) -> pd.DataFrame:
    """Return the force along each rod, one row per point, for the first MOST_ROD_CASES finished cases."""
    rows = []
    for index in finished[:MOST_ROD_CASES]:
        profile = (outcomes[index].extras or {}).get("profile", [])
        rows += [(index + 1, *point) for point in profile]
    return pd.DataFrame(rows, columns=["case", "state", "rod", "diagonal", "along", "x", "y", "force_per_V"])


def grown_cracks(outcomes: Mapping[str, Outcome]) -> Outcome | None:
    """Return the one of a case's outcomes that holds its curves of crack growth, if there is one."""
    found = [outcomes[name] for name in ("failure", "crack_growth") if name in outcomes]
    return next((outcome for outcome in found if "curves" in (outcome.extras or {})), None)


def crack_curves_table(beams: Mapping[int, ModelledBeam], outcomes: Mapping[int, Outcome]) -> pd.DataFrame:
    """Return a row for each state of the cracks on each plane. `mark` names the one with the largest load."""
    rows = []
    for index, outcome in outcomes.items():
        beam = beams[index]
        for curve in (outcome.extras or {})["curves"]:
            plane = index + 1, beam.hole_number(curve["hole"]), curve["angle"]
            factors = [state[2] for state in curve["states"]]
            marks = {int(np.argmax(factors)): STILL_RISING if curve["still rises"] else PEAK}
            for step, (upper, lower, factor, in_rod) in enumerate(curve["states"]):
                shear = _rounded(factor * abs(curve["shear"]) / 1000)
                loads = shear, factor if beam.loading.forces_given else math.nan
                rod = round(in_rod / 1000, 3) if beam.shape.rods else math.nan
                rows.append((*plane, round(upper, 2), round(lower, 2), *loads, rod, marks.get(step, "")))
    names = ["case", "hole", "crack_angle", "length_upper", "length_lower", "V_kN", "load_factor"]
    return pd.DataFrame(rows, columns=[*names, "rod_force_kN", "mark"])


# The further columns of a study with tables: each hole's own results, and the reactions.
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


def table_column_values(
    names: Sequence[str],
    count: int,
    beams: Mapping[int, ModelledBeam],
    outcomes: Mapping[str, Mapping[int, Outcome]],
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


def _reactions(beam: ModelledBeam) -> dict[str, float]:
    """The largest of all alternatives. To a micronewton, so that round-off does not show."""
    by_support = zip(*(each.loading.reactions for each in beam.under_each()), strict=True)
    reactions = enumerate(map(max, by_support), 1)
    return {REACTION.format(number=number): round(force / 1000, 9) + 0.0 for number, force in reactions}


def _of_holes(method: str, beam: ModelledBeam, outcome: Outcome) -> dict[str, float]:
    values = {VOLUME.format(method=method): round(volume_effect(outcome) or math.nan, _EFFECT_DECIMALS)}
    if outcome.factor:
        values[ALTERNATIVE.format(method=method)] = (outcome.extras or {}).get("alternative", 0) + 1
    for index, result in enumerate(hole_results(outcome)):
        factor = result.own or math.nan
        shear = abs(as_governed(beam, outcome, index).loading.shears[index]) or math.nan
        of_hole = {
            FACTOR: _rounded(factor),
            SHEAR: _rounded(factor * shear / 1000),
            INTERACTION: round(result.interaction or math.nan, _EFFECT_DECIMALS),
        }
        for pattern, value in of_hole.items():
            values[pattern.format(method=method, number=beam.hole_number(index))] = value
    return values
