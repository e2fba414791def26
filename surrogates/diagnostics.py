"""What a fit's error figures do not show: reasons to distrust it, and which inputs matter."""

from itertools import combinations

import numpy as np

from surrogates.data import Data, is_constant
from surrogates.fit_record import FitRecord
from surrogates.records import Sensitivity
from surrogates.spec import FitSpec
from surrogates.support.messages import SurrogateError, suggestion

SAMPLES = 4096


def validity_ranges(data: Data, spec: FitSpec) -> tuple[dict[str, tuple[float, float]], list[str]]:
    """Return the range of each input, as declared or else as in the data, and warnings about the former."""
    ranges = {name: (float(x.min()), float(x.max())) for name, x in data.columns.items()}
    warnings = []
    for name, (low, high) in spec.ranges.items():
        if name not in ranges:
            raise SurrogateError(f"'{name}' in 'ranges' is not an input. {suggestion(name, ranges)}")
        least, most = ranges[name]
        if max(least - low, high - most) > 0.05 * (most - least):
            warnings.append(
                f"The declared range of {name}, {low:g} to {high:g}, reaches well beyond the data, "
                f"{least:g} to {most:g}. The stated errors do not hold out there."
            )
    return ranges | spec.ranges, warnings


def input_warnings(data: Data, spec: FitSpec) -> list[str]:
    """Say where the rows leave much of the box of ranges empty."""
    columns = {name: x for name, x in data.columns.items() if not is_constant(x)}
    warnings = []
    tied = [
        f"{a} and {b}"
        for a, b in combinations(columns, 2)
        if len(data) > 5 and abs(np.corrcoef(columns[a], columns[b])[0, 1]) > 0.99
    ]
    if tied:
        warnings.append(
            f"These inputs move together in the table: {'; '.join(tied[:6])}. The fit is tested only where "
            "they keep that relation, which the range check does not see."
        )
    if spec.method != "formula" and (two := [name for name, x in columns.items() if len(np.unique(x)) == 2]):
        warnings.append(f"Only two values occur of {', '.join(two)}, so the fit is a guess between them.")
    if spec.sensitivity and len(columns) > 1:
        strongest = np.abs(np.corrcoef(list(columns.values())) - np.eye(len(columns))).max()
        if strongest > 0.5:
            warnings.append("The Sobol indices assume independent inputs, but the table's are correlated.")
    return warnings


def result_warnings(fit: FitRecord, data: Data, held_out: np.ndarray) -> list[str]:
    """Say where the model predicts badly, or misbehaves between the rows."""
    warnings = []
    known = np.isfinite(held_out)
    if not known.all():
        warnings.append(
            f"{(~known).sum()} of {len(data)} rows could not be predicted when held out, because the refit "
            "failed or was undefined there. The cross-validated errors omit them and are too optimistic."
        )
    missed = np.mean((held_out[known] / fit.model.factor - data.y[known]) ** 2)
    worst = fit.errors.cross_validated.worst
    if missed > 0.25 * data.y.var() and missed > 1e-20 * np.mean(data.y**2):
        share = max(0.0, 1 - missed / data.y.var()) if np.ptp(data.y) else 0.0
        warnings.append(
            f"Poor fit: on held-out rows it explains {100 * share:.0f} % of the variance of {fit.target}. "
            "An input may be missing, or the form may not suit the data."
        )
    elif fit.errors.relative and worst > 0.25:
        warnings.append(_large_miss(fit, data.y[known], held_out[known]))
    low, high = np.array([fit.ranges[name] for name in fit.inputs]).reshape(-1, 2).T
    # The arcsine distribution favours the edges and corners, where a formula fails first.
    box = low + (high - low) * np.random.default_rng(0).beta(0.5, 0.5, (2000, len(low)))
    values = fit.model.predict(dict(zip(fit.inputs, box.T, strict=True)), len(box))
    if not np.isfinite(values).all():
        warnings.append("The fit is undefined for some combinations of inputs within their ranges.")
    elif data.one_signed and (values * data.y[0] <= 0).any():
        warnings.append(
            "The fit changes sign for some combinations of inputs within their ranges; no row does."
        )
    elif np.abs(values).max() > 10 * np.abs(data.y).max() > 0:
        warnings.append("The fit exceeds ten times the largest row for some inputs within their ranges.")
    return warnings


def _large_miss(fit: FitRecord, observed: np.ndarray, held_out: np.ndarray) -> str:
    """Tell a poor fit from one that was not asked to follow small values closely."""
    worst, misses = fit.errors.text(fit.errors.cross_validated.worst), np.abs(held_out - observed)
    far_off = misses > 0.25 * np.abs(observed)
    if fit.loss in ("absolute", "worst_absolute") and (misses[far_off] < 0.1 * np.ptp(observed)).all():
        return (
            f"Small values of {fit.target} are missed by up to {worst}, because the loss '{fit.loss}' gives "
            "them little weight. If they matter, use the loss 'relative'."
        )
    return f"Poor fit in places: a held-out row is missed by {worst}."


def sobol_indices(fit: FitRecord) -> dict[str, Sensitivity]:
    """Return the indices of each input, taking the inputs as independent and uniform over their ranges."""
    from scipy import stats  # slow to load

    ranges = [fit.ranges[name] for name in fit.inputs]

    def model(unit: np.ndarray) -> np.ndarray:
        columns = {
            name: low + (high - low) * u
            for name, (low, high), u in zip(fit.inputs, ranges, unit, strict=False)
        }
        values = fit.model.predict(columns, unit.shape[1])
        if not np.isfinite(values).all():
            raise SurrogateError("The fit is undefined in part of its range, so it has no Sobol indices.")
        return values

    # SciPy fails on a single input, so it is given an idle second one.
    dists = [stats.uniform()] * max(len(ranges), 2)
    result = stats.sobol_indices(func=model, n=SAMPLES, dists=dists, rng=np.random.default_rng(0))
    first, total = (np.clip(np.ravel(indices), 0, 1) for indices in (result.first_order, result.total_order))
    return {
        name: Sensitivity(first_order=min(alone, together), total=together)
        for name, alone, together in zip(fit.inputs, first, total, strict=False)
    }
