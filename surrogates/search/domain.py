"""Where a formula must behave: between the rows, in the corners of the range, and along monotone inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

from surrogates.data import Data, varying
from surrogates.formula.model import jacobian
from surrogates.gaussian_process.training import (
    DEFAULT_POINTS,
    Tuning,
    choose,
    condition,
    spans_factor_of_two,
    tune,
)
from surrogates.spec import FitSpec
from surrogates.support.expression import Expression
from surrogates.training import score, split

_LARGEST_CORRELATION = 0.3
_MOST_CORNERS, _INNER_PROBES = 64, 32
_STEP = 1e-4  # as a share of the range

Columns = dict[str, np.ndarray]

_MOST_SLOPE_CORNERS, _INNER_POINTS, _DESCENTS = 4096, 4096, 3
# A slope below this share of the formula's size, over the whole range of an input, is rounding.
_FLAT = 1e-10

# Shapes are compared on the first of the points, and on those that earlier formulas missed most.
_FIRST_POINTS, _HARD_POINTS = 96, 64
_ROWS_PER_INPUT = 15


@dataclass(frozen=True)
class Domain:
    """`between` has some of the rows and points between them. A formula has no pole there.

    `probes` has points in the box of `ranges`, in blocks of equal length. The first block is followed by one
    for each input in `directions`, with a small step in the direction in which the formula must not fall.
    There are no probes if the rows fill only a part of the box and no input is monotone.
    """

    ranges: dict[str, tuple[float, float]]
    directions: dict[str, int]
    between: Columns
    probes: Columns


def domain_of(data: Data, spec: FitSpec) -> Domain:
    ranges = {name: spec.ranges.get(name, (x.min(), x.max())) for name, x in data.columns.items()}
    directions = dict.fromkeys(spec.increasing, 1) | dict.fromkeys(spec.decreasing, -1)
    probes = np.zeros((0, len(ranges)))
    if directions or fills_box(data):
        probes = _probes(ranges, directions)
    between = dict(zip(ranges, _between(data, spec).T, strict=True))
    return Domain(ranges, directions, between, dict(zip(ranges, probes.T, strict=True)))


def fills_box(data: Data) -> bool:
    """Tell whether the rows look like a design that varies its inputs independently."""
    columns = list(varying(data).values())
    return bool(np.abs(np.corrcoef(columns) - np.eye(len(columns))).max() < _LARGEST_CORRELATION)


def starts_near_zero(x: np.ndarray) -> bool:
    """Tell whether an input is positive, but looks as if it was sampled from 0."""
    return bool(0 < x.min() < (np.quantile(x, 0.2) - x.min()) / 3)


def box_shares(inputs: int, most_corners: int, inner: int) -> np.ndarray:
    """Return the corners of the unit box, and points that crowd towards its edges; always the same."""
    rng = np.random.default_rng(0)
    if 2**inputs <= most_corners:
        corners = np.array(list(product((0.0, 1.0), repeat=inputs)))
    else:
        corners = rng.integers(2, size=(most_corners, inputs)).astype(float)
    return np.vstack([corners, rng.beta(0.5, 0.5, (inner, inputs))])


def _probes(ranges: Mapping[str, tuple[float, float]], directions: Mapping[str, int]) -> np.ndarray:
    low, high = np.array(list(ranges.values())).T
    shares = box_shares(len(ranges), _MOST_CORNERS, _INNER_PROBES).clip(_STEP, 1 - _STEP)
    blocks = [shares]
    for name, direction in directions.items():
        stepped = shares.copy()
        stepped[:, list(ranges).index(name)] += direction * _STEP
        blocks.append(stepped)
    return low + (high - low) * np.vstack(blocks)


def _between(data: Data, spec: FitSpec) -> np.ndarray:
    """Return some of the rows, points on straight lines between them, and the ends of declared ranges."""
    x = data.sample(60).x.copy()
    for index, name in enumerate(data.inputs):
        if name in spec.ranges:
            x[[x[:, index].argmin(), x[:, index].argmax()], index] = spec.ranges[name]
    rng = np.random.default_rng(0)
    ends, share = x[rng.integers(len(x), size=(2, 100))], rng.random((100, 1))
    return np.vstack([x, ends[0] + share * (ends[1] - ends[0])])


def broken_direction(
    expression: Expression, values: Mapping[str, float], domain: Domain, thorough: bool = True
) -> str | None:
    """Return an input in which the formula goes the wrong way somewhere in the range, or None.

    The slopes are taken at all corners and at thousands of points. If `thorough`, a minimiser then starts
    from the least of them, so that a narrow dip between the points is found too.
    """
    if not domain.directions:
        return None
    low, high = np.array(list(domain.ranges.values())).T
    shares = box_shares(len(low), _MOST_SLOPE_CORNERS, _INNER_POINTS)

    def columns(shares: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(domain.ranges, (low + (high - low) * np.atleast_2d(shares)).T, strict=True))

    size = np.nanmedian(np.abs(expression.evaluate({**columns(shares), **values}))) or 1.0

    def slopes(shares: np.ndarray, name: str) -> np.ndarray:
        """Return the slopes in the direction asked for; 0 where the formula is undefined."""
        points = columns(shares)
        slope = jacobian(expression, {**points, **values}, [name], len(points[name]))[:, 0]
        return np.nan_to_num(slope * domain.directions[name] * np.ptp(domain.ranges[name]) / size)

    for name in domain.directions:
        sampled = slopes(shares, name)
        if sampled.min() < -_FLAT:
            return name
        # A corner may be flat, as x**2 is at 0. So inner points are started from as well.
        inner = len(shares) - _INNER_POINTS + sampled[-_INNER_POINTS:].argsort()[:_DESCENTS]
        for start in shares[[sampled.argmin(), *inner]] if thorough else []:
            least = minimize(lambda x, name: slopes(x, name)[0], start, (name,), bounds=[(0, 1)] * len(low))
            if least.fun < -_FLAT:
                return name
    return None


def wrong_way(
    expression: Expression, values: Mapping[str, float], data: Data, name: str, direction: int
) -> float:
    """Return how far the formula goes against `direction` over the range of an input, on average.

    It is a share of the target's size, and is taken at the rows.
    """
    slopes = jacobian(expression, {**data.columns, **values}, [name], len(data))[:, 0]
    against = np.maximum(-direction * slopes, 0) * np.ptp(data.columns[name])
    size = np.abs(data.y) if data.one_signed else np.abs(data.y).max()
    return float(np.mean(np.where(np.isfinite(against), against, 0) / size))


@dataclass(frozen=True)
class Filler:
    """Fills the edges and corners of a sampled range, where a formula errs most and rows are fewest.

    The values come from a Gaussian process. A point is kept if its relative std is within `tolerance`.
    """

    tuning: Tuning
    tolerance: float

    def points(self, data: Data, most: int) -> Data:
        """Return the corners and up to `most` new points, whose values come from `data` alone."""
        rows = data.without_repeats().sample(DEFAULT_POINTS)
        process = condition(rows, self.tuning, len(rows))
        even = qmc.Sobol(len(data.inputs), rng=np.random.default_rng(0)).random(most)
        corners = box_shares(len(data.inputs), _MOST_CORNERS, 0)
        towards_ends = np.vstack([corners, np.sin(np.pi / 2 * even) ** 2]).T
        count = towards_ends.shape[1]
        # Each input takes only values that it has in the table, so none falls between the steps of a grid.
        columns = {
            name: np.quantile(x, shares, method="nearest")
            for (name, x), shares in zip(data.columns.items(), towards_ends, strict=True)
        }
        made = Data(data.inputs, np.column_stack(list(columns.values())), process.predict(columns, count))
        sure = process.std(columns, count) <= self.tolerance * np.abs(made.y)
        labels = data.joined(made).point_labels()
        new = ~np.isin(labels[len(data) :], labels[: len(data)])
        return made.take(sure & new & (made.y * data.y[0] > 0))


def telling_points(points: Data, predictions: Sequence[np.ndarray] = ()) -> Data:
    """Return the few of these points on which shapes are compared. `predictions` are earlier formulas'."""
    chosen = np.arange(len(points)) < _FIRST_POINTS
    if predictions:
        missed = np.abs(np.array(predictions) / points.y - 1).mean(axis=0)
        chosen[np.argsort(np.where(chosen, 0, missed))[-_HARD_POINTS:]] = True
    return points.take(chosen)


def can_fill(data: Data, spec: FitSpec) -> bool:
    """Return whether the rows look like a design that varies its inputs independently over a box."""
    columns = list(varying(data).values())
    if spec.fill is False or spec.group or not data.one_signed or len(columns) < 2:
        return False
    return fills_box(data) and data.distinct() >= _ROWS_PER_INPUT * len(columns)


def filler(data: Data, spec: FitSpec, formula_error: float) -> Filler | None:
    """Return a filler if a process beats the formula's relative RMS error: clearly, if the rows scatter."""
    if formula_error < 1e-4:
        return None
    rows = data.without_repeats().sample(DEFAULT_POINTS // 2)
    tuning, held_out = _tuning(rows, spec), np.empty(len(rows))
    for mask in split(rows, spec.model_copy(update={"folds": 20}), 20)[0]:
        process = condition(rows.take(~mask), tuning, len(rows))
        held_out[mask] = process.predict(rows.take(mask).columns, mask.sum())
    error = score(rows.y, held_out, relative=True).rms
    scatter = tuning.amplitude * np.sqrt(tuning.noise / tuning.variance)
    is_smooth = tuning.log_target and scatter < formula_error / 2
    if error > (formula_error if is_smooth else 2 / 3 * formula_error):
        return None
    return Filler(tuning, 4 * formula_error)


def _tuning(rows: Data, spec: FitSpec) -> Tuning:
    """Logarithms suit nearly every law that a formula can follow. Naming them halves the time to tune."""
    wide = {name: x for name, x in varying(rows).items() if spans_factor_of_two(x)}
    doubtful = [name for name, x in wide.items() if starts_near_zero(x)]
    logs = [name for name in wide if name not in doubtful]
    if rows.y.min() > 0:
        logs.append(spec.target)
    best = choose(rows, spec.model_copy(update={"log": logs}))
    for name in doubtful:
        trial = tune(rows, replace(best, log_inputs=best.log_inputs | {name}))
        if trial.likelihood > best.likelihood:
            best = trial
    return best
