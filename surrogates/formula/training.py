"""Fit a known formula: solve, round, move to the safe side, and say how well the coefficients are known."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR

import numpy as np
from scipy.spatial import KDTree

from surrogates.data import Data
from surrogates.formula import forms
from surrogates.formula.least_squares import refine, solve
from surrogates.formula.model import Formula, linear_names
from surrogates.formula.problem import FitProblem
from surrogates.spec import FitSpec, Loss
from surrogates.support.expression import Expression
from surrogates.support.limits import significant
from surrogates.support.messages import SurrogateError, counted
from surrogates.support.spelling import unused_name
from surrogates.training import Trained, safe_factor, split

# In a local minimum, neighbours err alike by this many standard deviations more than by chance.
_SIGNIFICANT = 3.0
# The errors that they share must be this share of the target's variance. Exact data leave smooth errors
# under any approximate formula, but small ones.
_LARGE = 0.01

# Printed coefficients have enough digits to reproduce every fitted row within this share.
PRINT_TOLERANCE = 1e-4


def train_formula(data: Data, spec: FitSpec) -> Trained[Formula]:
    problem, start = checked_problem(data, spec)
    values = solve(problem, start)
    warnings = coefficient_warnings(problem, values)
    if spec.method == "formula":
        warnings += _local_minimum_warnings(problem, values)
    masks, scheme = split(data, spec, 60 if len(data) <= 60 and not spec.digits else 10)
    held_out = np.full(len(data), np.nan)
    rank = _rank(problem, values)
    weakened = False
    for mask in masks:
        part = problem.on(data.take(~mask))
        try:
            refitted = refine(part, values)
            model = finish(part, refitted, spec, part.data)
            held_out[mask] = model.predict(data.take(mask).columns, mask.sum())
        except SurrogateError:
            continue
        weakened |= _rank(part, refitted) < rank
    if weakened:
        warnings.append(
            "Some held-out rows are the only ones that determine a coefficient, so the cross-validated "
            "errors are too optimistic."
        )
    model = finish(problem, values, spec, data)
    warnings += rounding_warnings(problem, values, model)
    return Trained(model, held_out, scheme, warnings, problem.loss)


def checked_problem(data: Data, spec: FitSpec) -> tuple[FitProblem, dict[str, float]]:
    start: dict[str, float] = {}
    if spec.formula is not None:
        text, names = spec.formula, spec.coefficients
    elif spec.method == "polynomial":
        text, names = forms.polynomial(data, spec.degree or 2, spec.target)
    else:
        text, names, start = forms.power_law(data, spec.target)
    spec.check_coefficient_options(names)
    loss = choose_loss(data, spec, "relative" if spec.method == "power_law" else "absolute")
    problem = FitProblem(Expression(text), tuple(names), data, loss, spec.fixed, spec.bounds)
    count = len(problem.free)
    if data.distinct() <= count:
        raise SurrogateError(
            f"Too few rows: {counted(count, 'coefficient needs', 'coefficients need')} at least "
            f"{count + 1} rows with different inputs, and the table has {data.distinct()}. "
            "Add rows, or fix or remove coefficients."
        )
    return problem, start | spec.start


def choose_loss(data: Data, spec: FitSpec, default: Loss) -> Loss:
    loss = spec.loss or default
    if loss in ("relative", "worst") and (data.y == 0).any():
        other = "absolute" if loss == "relative" else "worst_absolute"
        raise SurrogateError(
            f"'{spec.target}' is zero in some rows, so has no relative error. Use '{other}'."
        )
    return loss


def _rank(problem: FitProblem, values: Mapping[str, float]) -> int:
    return problem.directions(problem.vector(values))[0].shape[1]


def finish(problem: FitProblem, values: Mapping[str, float], spec: FitSpec, data: Data) -> Formula:
    """Return the model for solved coefficients, rounded and on the safe side if `spec` asks for it.

    The scatter and the safe side are those of `data`: the problem's rows, less any that were filled in.
    """
    values = round_coefficients(problem, values, spec.digits) if spec.digits else dict(values)
    problem, text = problem.on(data), problem.expression.text
    vector = problem.vector(values)
    directions, undetermined = problem.directions(vector)
    freedom = max(len(data) - directions.shape[1], 1)
    scatter = np.sqrt(problem.cost(vector) * len(data) / freedom)
    spread = scatter * directions
    standard_errors = {
        name: None if unknown or problem.worst_case else float(np.linalg.norm(row))
        for name, row, unknown in zip(problem.free, spread, undetermined, strict=True)
    }
    factor = safe_factor(data.y, data.y + problem.residuals(vector) * problem.scale, spec)
    if spec.safe_share is not None:
        name = unused_name("k_safe", {*values, *data.inputs, spec.target})
        text, values = f"{name} * ({text})", {**values, name: factor}
    return Formula(
        formula=text,
        coefficients=values,
        standard_errors=standard_errors,
        free=problem.free,
        spread=spread.tolist(),
        scatter=scatter if problem.relative else scatter * problem.scale[0],
        relative=problem.relative,
        degrees_of_freedom=freedom,
        factor=factor,
        printed_digits=max(printed_digits(Expression(text), values, data), spec.digits or 0),
    )


def round_coefficients(problem: FitProblem, values: Mapping[str, float], digits: int) -> dict[str, float]:
    """Round one coefficient at a time, refitting the rest so that they make up for it.

    The one whose last digit matters most goes first, while the most others are still free.
    """
    values = dict(values)
    while problem.free:
        vector = problem.vector(values)
        last_digit = 10 ** np.floor(np.log10(np.abs(vector) + 1e-300))
        name = problem.free[np.argmax(last_digit * np.linalg.norm(problem.jacobian(vector), axis=0))]
        low, high = problem.bounds.get(name, (-np.inf, np.inf))
        outcomes = []
        for value in sorted({significant(values[name], digits, way) for way in (ROUND_FLOOR, ROUND_CEILING)}):
            trial = replace(problem, fixed={**problem.fixed, name: value})
            try:
                refitted = refine(trial, values)
            except SurrogateError:
                continue
            if low <= value <= high:
                error = np.linalg.norm(
                    trial.residuals(trial.vector(refitted)), np.inf if trial.worst_case else 2
                )
                outcomes.append((float(error), trial, refitted))
        if not outcomes:
            raise SurrogateError(
                f"'{name}' = {values[name]:g} cannot be rounded to {counted(digits, 'digit')}: "
                "the formula becomes undefined or leaves its bounds. Allow more digits."
            )
        _, problem, values = min(outcomes, key=lambda outcome: outcome[0])
    return values


def printed_digits(expression: Expression, values: Mapping[str, float], data: Data) -> int:
    """Return how many digits a reader needs to get the same numbers as the program."""
    exact = expression.evaluate({**data.columns, **values})
    allowed = PRINT_TOLERANCE * (np.abs(exact) if data.one_signed else np.abs(exact).max())
    for digits in range(5, 17):
        short = {name: significant(value, digits) for name, value in values.items()}
        if (np.abs(expression.evaluate({**data.columns, **short}) - exact) <= allowed).all():
            return digits
    return 17


def coefficient_warnings(problem: FitProblem, values: Mapping[str, float]) -> list[str]:
    """Return a sentence for each way in which the data fail to settle the coefficients."""
    vector, names = problem.vector(values), np.array(problem.free, dtype=str)
    directions, undetermined = problem.directions(vector)
    rows, warnings = len(problem.data), []
    scatter = np.sqrt(problem.cost(vector) * rows / max(rows - directions.shape[1], 1))
    errors = scatter * np.linalg.norm(directions, axis=1)
    effect = np.linalg.norm(problem.jacobian(vector), axis=0) / np.sqrt(rows)
    at_bound = np.minimum(*(np.abs(vector - limit) for limit in problem.limits)) * effect < 1e-7
    at_bound &= ~undetermined
    if undetermined.sum() == 1:
        warnings.append(
            f"The data do not determine {names[undetermined][0]}: small changes to it do not affect the fit. "
            "Fix it, or remove it."
        )
    elif undetermined.any():
        warnings.append(
            f"The data cannot tell {', '.join(names[undetermined])} apart: other values of them fit equally "
            "well. Fix one, remove one, or vary the inputs more."
        )
    if (vague := (errors > np.abs(vector)) & ~undetermined & ~at_bound & (scatter > 1e-10)).any():
        warnings.append(
            f"The standard error exceeds the value for {', '.join(names[vague])}: the data cannot tell such "
            "a coefficient from zero, or its effect from that of another."
        )
    if at_bound.any():
        warnings.append(
            f"A bound holds {', '.join(names[at_bound])} in place, so the standard errors are only a guide."
        )
    if problem.data.distinct() < 2 * len(names):
        warnings.append(
            f"{problem.data.distinct()} different rows are few for {counted(len(names), 'coefficient')}."
        )
    return warnings


def rounding_warnings(problem: FitProblem, values: Mapping[str, float], model: Formula) -> list[str]:
    """Say so if rounding the solved `values` has cost much accuracy."""
    before, after = (np.sqrt(problem.cost(problem.vector(each))) for each in (values, model.coefficients))
    if after > 1.5 * before and after > 1e-3:
        return ["Rounding makes the RMS error more than half as large again. Allow more digits."]
    return []


def _local_minimum_warnings(problem: FitProblem, values: Mapping[str, float]) -> list[str]:
    """Warn if the residuals have a large pattern. A linear fit has only one minimum.

    At the best solution of a suitable formula, the residuals are scatter: a row's error says nothing about
    that of its neighbour. In a local minimum the curve misses a whole peak or wave, and neighbours err alike.
    """
    data = problem.data
    if set(problem.free) <= set(linear_names(problem.expression, problem.free)) or data.distinct() < 4:
        return []
    residuals = problem.residuals(problem.vector(values))
    if np.mean((residuals * problem.scale) ** 2) <= _LARGE * data.y.var() or not np.ptp(data.y):
        return []
    labels = data.point_labels()
    point_residuals = np.bincount(labels, residuals) / np.bincount(labels)
    first, second = _neighbours(np.unique(data.x, axis=0)).T
    shared = np.mean(point_residuals[first] * point_residuals[second])
    significance = shared / np.mean(point_residuals**2) * np.sqrt(len(first))
    share = shared / np.mean(residuals**2) * np.mean((residuals * problem.scale) ** 2) / data.y.var()
    if significance > _SIGNIFICANT and share > _LARGE:
        return [
            "Possible local minimum: neighbouring rows are missed in the same direction, so the errors are a "
            "pattern and not scatter. Try other 'start' values. If they give the same fit, the formula lacks "
            "a term."
        ]
    return []


def _neighbours(points: np.ndarray) -> np.ndarray:
    """Return the pairs in which a point is one of the other's two nearest, by the ranks of their inputs."""
    ranks = np.column_stack([np.unique(column, return_inverse=True)[1] for column in points.T])
    places = ranks / np.maximum(ranks.max(axis=0), 1)
    nearest = KDTree(places).query(places, k=3)[1]
    pairs = np.concatenate([nearest[:, [0, 1]], nearest[:, [0, 2]]])
    return np.unique(np.sort(pairs, axis=1), axis=0)
