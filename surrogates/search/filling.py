"""Points that fill the edges and corners of a sampled range, where a formula errs most and rows are fewest.

Their values come from a Gaussian process, so they are used only where that is better than a formula.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import qmc

from surrogates.cross_validation import score, split
from surrogates.data import Data, varying
from surrogates.gaussian_process.training import DEFAULT_POINTS, condition
from surrogates.gaussian_process.tuning import Tuning, choose, tune
from surrogates.search.domain import box_shares, fills_box, starts_near_zero
from surrogates.spec import FitSpec

_MOST_CORNERS = 64
# Shapes are compared on the first of the points, and on those that earlier formulas missed most.
_FIRST_POINTS, _HARD_POINTS = 96, 64
_ROWS_PER_INPUT = 15


@dataclass(frozen=True)
class Filler:
    """A point is kept if the process's relative std there is within `tolerance`."""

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
        # Each input takes only values that it has in the table, so levels stay levels.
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
    wide = {name: x for name, x in varying(rows).items() if 0 < 2 * x.min() <= x.max()}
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
