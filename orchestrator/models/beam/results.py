"""From the outcomes of the methods to columns of results."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from orchestrator.criteria.base import Outcome
from orchestrator.criteria.capacity import shear_capacity_kN
from orchestrator.criteria.method import Criterion
from orchestrator.criteria.worst_alternative import as_governed
from orchestrator.fem.beam import Beam
from orchestrator.models.beam import columns

# More digits than the solver's six would only make equal results look different.
_DIGITS = 7
ROD_FILE = "rod_forces.csv"
MOST_ROD_CASES = 5000


class CrackStart(NamedTuple):
    """Where a crack starts, in mm from the centre of its hole. Holes count from 1."""

    x: float
    y: float
    hole: int


def crack_start(beam: Beam, outcome: Outcome) -> CrackStart | None:
    if outcome.x is None or outcome.y is None:
        return None
    index = beam.shape.nearest(outcome.x)
    hole = beam.shape.stress_raisers[index]
    x, y = (outcome.x - hole.position) * beam.depth, (outcome.y - hole.offset) * beam.depth
    return CrackStart(x, y, beam.hole_number(index))


def capacity_columns(
    method: str, count: int, beams: Mapping[int, Beam], outcomes: Mapping[int, Outcome]
) -> dict[str, np.ndarray]:
    """Return a column of `count` rows for each quantity, with values in the rows of `beams`."""
    values = np.full((count, len(columns.QUANTITIES)), np.nan)
    for index, beam in beams.items():
        outcome = outcomes[index]
        values[index] = [*_loads(as_governed(beam, outcome), outcome), *_place(beam, outcome)]
    names = [columns.column(quantity, method) for quantity in columns.QUANTITIES]
    return dict(zip(names, values.T, strict=True))


def _loads(beam: Beam, outcome: Outcome) -> list[float]:
    """Return the shear force, the load factor and the point load."""
    loading, factor = beam.loading, outcome.factor or math.nan
    loads = (
        shear_capacity_kN(beam, outcome),
        factor if loading.forces_given else math.nan,
        factor / 1000 if beam.member.is_whole_beam and not loading.forces_given else math.nan,
    )
    return [rounded(load) for load in loads]


def rounded(load: float) -> float:
    return float(f"{load:.{_DIGITS}g}")


def _place(beam: Beam, outcome: Outcome) -> list[float]:
    """Return x, y, the angle and the hole at which the crack starts."""
    start = crack_start(beam, outcome)
    if start is None:
        # A rule names a hole, but no point on it.
        from_tables = beam.member.holes and beam.member.holes[0].number
        hole = (
            beam.hole_number(beam.shape.nearest(outcome.x))
            if from_tables and outcome.x is not None
            else math.nan
        )
        return [math.nan, math.nan, math.nan, hole]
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
    return found


def probability_column(
    asked: columns.ProbabilityColumn, mean: np.ndarray, weibull_m: pd.Series
) -> np.ndarray:
    # SciPy's distributions are slow to import, and few studies need them.
    from orchestrator.models.beam.weibull_scatter import capacity_fractile, cracking_probability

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
