"""Samples and lays out the cases of a study, one row each, and has the model plan them."""

import math
import warnings
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.base.toml import about
from orchestrator.models.interface import Plan, RuleValues
from orchestrator.study.file.parameters import as_shown, stretch
from orchestrator.study.file.schema import Distribution
from orchestrator.study.study import Study
from orchestrator.tables.expressions import evaluate


def design_points(study: Study) -> np.ndarray:
    design = study.file.design
    return unit_points(design.method, design.samples or 1, len(study.parameters.dimensions), design.seed)


def unit_points(method: str, count: int, dimensions: int, seed: int) -> np.ndarray:
    """Return (count, dimensions) points. More Sobol points begin with the fewer ones."""
    if not dimensions:
        return np.empty((1, 0))
    from scipy.stats import qmc

    engine = qmc.Sobol if method == "sobol" else qmc.LatinHypercube
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")
        return engine(dimensions, rng=seed).random(count)


def build_cases(study: Study, points: np.ndarray) -> pd.DataFrame:
    """Cross sample points, the table's rows and the listed values; the last parameter varies fastest.

    The index holds each case's row in `points`. Samples vary slowest, so more of them renumber no case.
    """
    parameters = study.parameters
    table = study.table.frame if study.table else pd.DataFrame(index=[0])
    sizes = [len(points), len(table), *(len(listed) for listed in parameters.listed.values())]
    positions, rest = [], np.arange(math.prod(sizes))
    for size in reversed(sizes):
        rest, position = np.divmod(rest, size) if size > 1 else (rest, np.broadcast_to(0, len(rest)))
        positions.append(position)
    sample, row, *in_lists = reversed(positions)

    values = {name: table[name].to_numpy()[row] for name in table}
    for (name, listed), position in zip(parameters.listed.items(), in_lists, strict=True):
        values[name] = pd.Series(listed).to_numpy()[position]
    values |= {name: np.full(len(sample), math.nan) for name in study.sought}
    # By name, so that reordering the study file moves no point.
    for unit, name in zip(points.T, sorted(parameters.dimensions), strict=True):
        if name in parameters.distributions:
            values[name] = scattered(unit, parameters.distributions[name])[sample]
        else:
            values[name] = stretch(unit, parameters.sampled[name])[sample]
    with about(study.origin.label):
        cases = with_dependent_inputs(study, pd.DataFrame(values | study.defaults, index=sample))
        for condition in study.where:
            # A case whose condition cannot be computed stays, so that its bad value is reported.
            cases = cases[evaluate(condition, cases) != 0]
    return cases[study.inputs]


def scattered(unit: np.ndarray, distribution: Distribution) -> np.ndarray:
    """Map 0 to 1 onto a distribution, to the same digits."""
    from orchestrator.study.estimates import distribution_values  # scipy.stats is slow to import.

    # A Sobol point can be exactly 0, where some distributions have no end.
    return as_shown(distribution_values(distribution, np.clip(unit, 1e-10, 1 - 1e-10)))


def with_dependent_inputs(
    study: Study, independent: pd.DataFrame, kept: Collection[str] = ()
) -> pd.DataFrame:
    """Return the cases with their materials' constants and their derived parameters, but for `kept`."""
    cases = independent.copy(deep=False)
    if study.preset_values:
        rows, materials = pd.factorize(cases["material"].to_numpy(), use_na_sentinel=False)
        for name, by_material in study.preset_values.items():
            if name not in kept:
                cases[name] = np.array([by_material.get(each) for each in materials], dtype=float)[rows]
    for name, formula in study.parameters.derived.items():
        if name not in kept:
            cases[name] = evaluate(formula, cases)
    return cases


def make_plan(study: Study, points: np.ndarray) -> Plan:
    return plan_cases(study, build_cases(study, points))


def plan_cases(study: Study, cases: pd.DataFrame, skipped: Mapping[int, str] | None = None) -> Plan:
    """The cases in `skipped`, by position, count as invalid for the reason that it gives."""
    with about(study.origin.label):
        if not len(cases):
            raise InputError("'design.where' leaves no case. Loosen it.")
        invalid = {**_unreadable_cells(study, cases), **(skipped or {})}
        return study.model.plan(cases, invalid, study.given)


def _unreadable_cells(study: Study, cases: pd.DataFrame) -> dict[int, str]:
    """Return, by position, the cases in which text where a number is due left a derived parameter empty.

    The model would take that parameter for one that was left out on purpose.
    """
    found: dict[int, str] = {}
    for name, formula in study.parameters.derived.items():
        if name not in study.given.feeding:
            continue
        empty = np.flatnonzero(cases[name].isna()).tolist()
        for operand in sorted(formula.names - formula.text_names):
            for index, cell in zip(empty, cases[operand].iloc[empty], strict=True):
                if isinstance(cell, str):
                    advice = (
                        f'; {operand} = "-" under [units] reads percentages' if cell.endswith("%") else ""
                    )
                    found.setdefault(index, f"{operand} must be a number, not {cell!r}{advice}")
    return found


def rule_inputs(study: Study) -> list[str]:
    """Return the independent inputs that vary and that reach the model."""
    return [name for name in study.varied if name in study.given.feeding]


def rules_at(study: Study, results: pd.DataFrame, points: pd.DataFrame) -> dict[str, RuleValues]:
    """Evaluate the rules in closed form at `points`. An input that they lack is as in the first case."""
    first = results[study.inputs].iloc[[0] * len(points)].reset_index(drop=True)
    cases = with_dependent_inputs(study, first.assign(**points.reset_index(drop=True)))
    return study.model.rule_values(cases, study.given)
