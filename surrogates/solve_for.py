"""Runs a fit backwards: finds the input at which it gives a wanted value of its target."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from surrogates.data import blank, numbers
from surrogates.fit_record import FitRecord
from surrogates.support.derived import Values, invert, sources_of
from surrogates.support.expression import Expression
from surrogates.support.messages import SurrogateError, suggestion


@dataclass(frozen=True)
class InverseRelation:
    """The relation `result = expression`, read backwards to give the input `name`.

    It is NaN where Newton's method, from `start`, finds no value.
    """

    result: str
    expression: Expression
    name: str
    start: float

    @property
    def names(self) -> frozenset[str]:
        return (self.expression.names | {self.result}) - {self.name}

    def evaluate(self, columns: Mapping[str, np.ndarray]) -> np.ndarray:
        def compute(guess: Values) -> Values:
            return {self.result: self.expression.evaluate({**columns, **guess})}

        wanted = columns[self.result]
        # The rows of a table have nothing to do with each other, so each is judged by its own size.
        found = invert(compute, {self.result: wanted}, {self.name: self.start}, len(wanted), least=0)
        return found[self.name]


Relations = dict[str, Expression | InverseRelation]


@dataclass(frozen=True)
class Unknown:
    """The column that is varied, and the expressions of the columns that are computed, in their order."""

    name: str
    computed: Relations
    moving: list[str]  # `name`, and those of `computed` that change with it

    def columns_at(
        self, values: np.ndarray, given: Mapping[str, np.ndarray | float]
    ) -> dict[str, np.ndarray]:
        columns = {name: np.broadcast_to(each, len(values)) for name, each in given.items()}
        columns[self.name] = values
        for name, expression in self.computed.items():
            columns[name] = np.broadcast_to(expression.evaluate(columns), len(values))
        return columns


def choose_unknown(fit: FitRecord, name: str, known: set[str]) -> Unknown:
    """Decide what to vary. If `name` is tied to one column that is not `known`, that may have to be it."""
    relations = _with_inverses(fit, _relations(fit), known - {name}, name)
    sources = set(sources_of(relations, [name]))
    candidates = [name, *sorted(sources - known - {name})]
    if name in fit.inputs and set(fit.inputs) <= {*known, name}:
        candidates = [name]
    plans = [_plan(each, relations, known - {name}) for each in candidates]
    plans = [plan for plan in plans if name in plan.moving and set(plan.moving) & set(fit.model.inputs)]
    if not plans:
        tied = sources & set(fit.model.inputs)
        if tied:
            raise SurrogateError(
                f"'{name}' follows from {', '.join(sorted(tied))}. "
                "Leave the one that may change out of the table."
            )
        raise SurrogateError(f"The fit does not depend on '{name}'. {suggestion(name, fit.model.inputs)}")
    complete = [plan for plan in plans if set(fit.inputs) <= {*known, plan.name, *plan.computed}]
    return (complete or plans)[0]


def _relations(fit: FitRecord) -> Relations:
    """Return the expressions that tie columns to others. A definition in words is none."""
    relations: Relations = {}
    for name, text in (fit.tied | fit.definitions).items():
        try:
            expression = Expression(text)
        except SurrogateError:
            continue
        if name != fit.target and not expression.text_names:
            relations[name] = expression
    return relations


def _with_inverses(fit: FitRecord, relations: Relations, known: set[str], name: str) -> Relations:
    """Turn a relation round if the table gives its result, and lacks one input in it other than `name`."""
    turned = dict(relations)
    for result, expression in relations.items():
        lacking = expression.names - {*known, name, *turned}
        if result in known and len(lacking) == 1 and isinstance(expression, Expression):
            [column] = lacking
            if column in fit.ranges:
                del turned[result]
                turned[column] = InverseRelation(result, expression, column, sum(fit.ranges[column]) / 2)
    return turned


def _plan(name: str, relations: Relations, known: set[str]) -> Unknown:
    """Compute every column that moves with `name`, and those that the table lacks."""
    computed: Relations = {}
    moving = [name]
    # A relation has more sources than any that it reads, so this is an order of evaluation.
    for column in sorted(relations, key=lambda each: len(sources_of(relations, [each]))):
        expression = relations[column]
        if column == name or not expression.names <= {*known, name, *computed}:
            continue
        if expression.names & set(moving):
            moving.append(column)
        if column in moving or column not in known:
            computed[column] = expression
    return Unknown(name, computed, moving)


SOLVED = "ok"
# A root must give the target within this share. A jump or a pole also changes the sign, but misses it.
_TOLERANCE = 1e-7
_STEPS = 400  # over the range of validity, and as many again beyond it


def solve_for(fit: FitRecord, frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return `name`, the columns that are tied to it, the columns of `predict` there, and `solution`.

    `solution` is "ok", or says that there is no root, that there are several, or that the row is outside the
    range of validity. Only the last of these three has a value.
    """
    stated = [str(column) for column, cells in frame.items() if not blank(cells).all()]
    held = {column: value for column, value in fit.held.items() if not isinstance(value, str)}
    unknown = choose_unknown(fit, name, {*stated, *held})
    given = _given_values(fit, frame, unknown, held)
    targets = numbers(frame, [fit.target])[:, 0]
    with np.errstate(all="ignore"):
        roots = [
            _row_roots(fit, unknown, {column: given[column].iloc[row] for column in given}, target)
            for row, target in enumerate(targets)
        ]
        values = np.array([found[0] if found and len(found) == 1 else np.nan for found in roots])
        columns = unknown.columns_at(values, {column: given[column].to_numpy() for column in given})
    filled = {column: columns[column] for column in dict.fromkeys([name, unknown.name, *unknown.computed])}
    predictions = fit.predict(frame.assign(**filled))
    solutions = [
        _solution(unknown.name, found, in_range)
        for found, in_range in zip(roots, predictions["in_range"], strict=True)
    ]
    added = {column: predictions[column].to_numpy() for column in predictions} | {"solution": solutions}
    if clash := sorted(set(filled) & set(added)):
        raise SurrogateError(f"'{clash[0]}' is also the name of a result. Rename the input, and fit again.")
    return pd.DataFrame(filled | added, index=frame.index)


def _given_values(
    fit: FitRecord, frame: pd.DataFrame, unknown: Unknown, held: dict[str, float]
) -> pd.DataFrame:
    """Return the columns that are read and stay as they are. A held value need not be in the table."""
    read = set(fit.inputs).union(*(expression.names for expression in unknown.computed.values()))
    names = sorted(read - {unknown.name, *unknown.computed})
    from_table = [name for name in names if name in frame or name not in held]
    given = pd.DataFrame(numbers(frame, from_table), columns=from_table, index=range(len(frame)))
    return given.reindex(columns=names).fillna(held)


def _solution(name: str, roots: list[float] | None, in_range: bool) -> str:
    if roots is None:
        return "no root: an input or the target is empty"
    if not roots:
        return "no root"
    if len(roots) > 1:
        listed = ", ".join(f"{root:.6g}" for root in roots[:5])
        return f"several roots: {name} = {listed}" + (", ..." if len(roots) > 5 else "")
    return SOLVED if in_range else "outside the range of validity"


def _row_roots(
    fit: FitRecord, unknown: Unknown, given: dict[str, float], target: float
) -> list[float] | None:
    """Return the roots within the range, or else the nearest one beyond it; None if a value is empty."""
    if not np.isfinite([target, *given.values()]).all():
        return None

    def miss(values: np.ndarray) -> np.ndarray:
        return fit.model.predict(unknown.columns_at(values, given), len(values)) - target

    roots = _roots(miss, _grid(fit, unknown.name), abs(target))
    if not len(roots):
        return []
    columns, beyond = unknown.columns_at(roots, given), np.zeros(len(roots))
    for name in set(unknown.moving) & set(fit.inputs):
        low, high = fit.limits(name)
        beyond += np.abs(columns[name] - np.clip(columns[name], low, high)) / ((high - low) or 1.0)
    if (beyond == 0).any():
        return [float(root) for root in roots[beyond == 0]]
    return [float(roots[np.argmin(beyond)])]


def _grid(fit: FitRecord, name: str) -> np.ndarray:
    """Return the values that are tried. Beyond its range, a positive input stays positive."""
    if name not in fit.ranges:
        sizes = np.geomspace(1e-6, 1e9, 3 * _STEPS)
        return np.concatenate([-sizes[::-1], [0], sizes])
    low, high = fit.ranges[name]
    width = (high - low) or 1.0
    if low > 0:
        below, above = np.geomspace(low / 10, low, _STEPS // 2), np.geomspace(high, 10 * high, _STEPS // 2)
    else:
        below = np.linspace(low - 3 * width, low, _STEPS // 2)
        above = np.linspace(high, high + 3 * width, _STEPS // 2)
    return np.unique(np.concatenate([below, np.linspace(low, high, _STEPS + 1), above]))


def _roots(miss: Callable[[np.ndarray], np.ndarray], grid: np.ndarray, size: float) -> np.ndarray:
    """Return the roots on and between the points of the grid. `size` is that of the target."""

    def miss_at(value: float) -> float:
        return float(miss(np.array([value]))[0])

    misses = miss(grid)
    misses[~np.isfinite(misses)] = np.nan
    misses[np.abs(misses) <= 1e-11 * size] = 0
    roots = list(grid[misses == 0])
    for left in np.flatnonzero(misses[:-1] * misses[1:] < 0):
        low, high = grid[left : left + 2]
        try:
            root = brentq(miss_at, low, high, xtol=1e-14 * (high - low), disp=False)
        except ValueError:  # The fit is undefined somewhere between the two.
            continue
        if abs(miss_at(root)) <= _TOLERANCE * (size or np.abs(misses[left : left + 2]).min()):
            roots.append(root)
    return np.sort(roots)
