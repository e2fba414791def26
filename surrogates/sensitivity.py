"""Sobol indices: which inputs the variation of a fitted model comes from."""

import numpy as np
from scipy import stats

from surrogates.errors import SurrogateError
from surrogates.fit_record import FitRecord
from surrogates.records import Sensitivity

SAMPLES = 4096


def sobol_indices(fit: FitRecord) -> dict[str, Sensitivity]:
    """Return the indices of each input, taking the inputs as independent and uniform over their ranges."""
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
