"""The columns of results that a study of beams has: their names, their units and the kind of their loads."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from orchestrator.beams.loading import FORCES
from orchestrator.codes.glulam.failure import LIMITS
from orchestrator.criteria.crack_growth import LOWER_BOUND, STILL_RISING
from orchestrator.criteria.method import Criterion, Method, is_after_cracking
from orchestrator.models.beam.methods import every_method
from orchestrator.models.keys import Probability


class Quantity(NamedTuple):
    pattern: str  # of its column's name, into which the method's name goes
    unit: str


QUANTITIES = {
    "shear": Quantity("V_{}_kN", "kN"),
    "load_factor": Quantity("load_factor_{}", "-"),
    "point_load": Quantity("P_{}_kN", "kN"),
    "crack_x": Quantity("crack_x_{}", "mm"),
    "crack_y": Quantity("crack_y_{}", "mm"),
    "crack_angle": Quantity("crack_angle_{}", "deg"),
    "crack_hole": Quantity("crack_hole_{}", "-"),
}
GAIN = "gain_{}"  # a method's load over that of the study's [baseline]
LOADS = ("load_factor", "shear", "point_load")  # the other quantities tell where the crack starts
WITHIN = "within_{}"  # whether a case is within the limits of a rule


def column(quantity: str, criterion: str) -> str:
    return QUANTITIES[quantity].pattern.format(criterion)


def quantities(given: Collection[str]) -> list[str]:
    """Return the quantities of a study that gives these parameters; "load" stands for [[load]]."""
    absent = {
        "load_factor": not any(name in given for name in (*FORCES, "load")),
        "point_load": "span" not in given or "load" in given,
        "crack_hole": "holes" not in given,
    }
    return [name for name in QUANTITIES if not absent.get(name)]


class ProbabilityColumn(NamedTuple):
    """A fractile of the capacity in the column `mean`, or else the probability of cracking at `load`."""

    name: str
    unit: str
    mean: str
    fractile: float | None = None
    load: float | None = None


def probability_columns(
    criteria: list[str], asked: Probability, given: Collection[str]
) -> list[ProbabilityColumn]:
    def word(number: float) -> str:
        return np.format_float_positional(number, precision=9, trim="-").replace(".", "_")

    found = []
    for criterion in criteria:
        shear, factor = column("shear", criterion), column("load_factor", criterion)
        for p in asked.fractiles:
            found.append(ProbabilityColumn(f"V_{criterion}_p{word(100 * p)}_kN", "kN", shear, fractile=p))
        for load in asked.loads_kN:
            found.append(ProbabilityColumn(f"probability_{criterion}_{word(load)}kN", "-", shear, load=load))
        if "load_factor" in quantities(given):
            for p in asked.fractiles:
                found.append(ProbabilityColumn(f"{factor}_p{word(100 * p)}", "-", factor, fractile=p))
            found.append(ProbabilityColumn(f"probability_{criterion}", "-", factor, load=1.0))
    return found


_KINDS_OF_LOAD = {
    "mean": "mean short-term loads at the first crack",
    "crack growth": "mean short-term loads at the peak of crack growth, with no limit of shear or bending",
    "failure": "mean short-term failure loads for research",
    "fractile": "fractiles of the short-term load at the first crack",
    "characteristic": "characteristic values by rules from secondary sources",
    "own": "characteristic values by the user's own rule",
}


FIRST_CRACK_ONLY = (
    "the first crack of a reinforced beam is not its failure load, and can hide most of the gain"
)
IN_BASELINE = "in the baseline"


def kind_of_load(name: str, methods: Iterable[Method]) -> dict[str, Any]:
    """Return the `method` and the `statistic` of a column of loads, and nothing for any other column."""
    for method in methods:
        if found := re.fullmatch(rf"(V|P|load_factor)_{method.name}(_hole\d+|(_p\d[\d_]*))?(_kN)?", name):
            return {"method": method.name, "statistic": "fractile" if found[3] else method.statistic}
    return {}


def kinds_of_load(names: Collection[str], table: pd.DataFrame, own_rules: Iterable[str] = ()) -> str:
    """Say what kind of load these columns of `table` hold, such as a mean, and what they are not."""
    by_kind = _methods_by_kind(names)
    for rule in own_rules:
        if _has_loads(rule, names):
            by_kind.setdefault("own", []).append(rule)
    clauses = []
    for kind, methods in by_kind.items():
        verb = "gives" if len(methods) == 1 else "give"
        clauses.append(f"{', '.join(methods)} {verb} {_KINDS_OF_LOAD[kind]}")
    return " ".join([f"{'; '.join(clauses)}, not design values.", *caveats(names, table)]) if clauses else ""


def _has_loads(method: str, names: Collection[str]) -> bool:
    own = [GAIN.format(method), *(column(quantity, method) for quantity in LOADS)]
    return any(name in names for name in own)


def _methods_by_kind(names: Collection[str]) -> dict[str, list[str]]:
    by_kind: dict[str, list[str]] = {}
    for method in every_method().values():
        if _has_loads(method.name, names):
            kind: str = method.statistic
            if isinstance(method, Criterion) and is_after_cracking(method):
                kind = method.stage
            by_kind.setdefault(kind, []).append(method.name)
        if any(re.match(rf"(V|load_factor)_{method.name}_p\d", name) for name in names):
            by_kind.setdefault("fractile", []).append(method.name)
    return by_kind


def caveats(names: Collection[str], table: pd.DataFrame) -> Iterator[str]:
    """Say what these columns are not. It is read from the table, so it reaches a fit of results.csv too."""
    kinds = _methods_by_kind(names)
    cells = table.reindex(columns=["message", "failure_mode", "curve_crack_growth"]).astype(object).map(str)
    if ("mean" in kinds or "fractile" in kinds) and cells["message"].str.contains(FIRST_CRACK_ONLY).any():
        yield f"{FIRST_CRACK_ONLY.capitalize()}."

    def some(rows: pd.Series) -> str:
        return "Here" if len(rows) == 1 else f"In {rows.sum():,} of the study's {len(rows):,} cases"

    for kind, name in (("crack growth", "curve_crack_growth"), ("failure", "failure_mode")):
        if kind in kinds and (rising := cells[name] == STILL_RISING).any():
            yield f"{some(rising)}, {kind} is {LOWER_BOUND}."
    if "failure" in kinds and (limited := cells["failure_mode"].isin(LIMITS)).any():
        modes = ", ".join(sorted(set(cells["failure_mode"][limited])))
        yield f"{some(limited)}, failure is a limit ({modes}) and no peak of crack growth."
    if any(GAIN.format(method) in names for method in ("crack_growth", "failure")):
        overrated = cells["message"].str.contains(f"{IN_BASELINE}, [^;]*{LOWER_BOUND}")
        if overrated.any():
            yield f"{some(overrated)}, the baseline is only a lower bound, so the gain may be too high."
