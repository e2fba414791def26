"""Where to compute next: the candidates about which a Gaussian process is least sure."""

import numpy as np
import pandas as pd

from surrogates.fit_record import FitRecord
from surrogates.gaussian_process.model import GaussianProcess, correlation
from surrogates.support.messages import SurrogateError


def next_points(fit: FitRecord, candidates: pd.DataFrame, count: int) -> tuple[list[int], float]:
    """Return the positions of up to `count` candidates, and the largest relative std among all of them.

    Each pick is treated as known before the next is made, so a batch spreads out. The std is relative
    to the prediction, or to the largest prediction if the target changes sign among the candidates.
    """
    process = fit.model
    if not isinstance(process, GaussianProcess):
        raise SurrogateError(f"Adaptive sampling needs a Gaussian process, and '{fit.name}' is a formula.")
    columns = fit.read_inputs(candidates)
    at = process.coordinates(columns)
    usable = np.flatnonzero(np.isfinite(at).all(axis=1))
    if not len(usable):
        raise SurrogateError("Adaptive sampling has no candidate at which the fit can be evaluated.")
    at, response = at[usable], process.response(columns)[usable]
    if process.log_target:
        size = np.ones(len(at))
    elif (response > 0).all() or (response < 0).all():
        size = np.abs(response)
    else:
        size = np.full(len(at), np.abs(response).max() or 1.0)
    explained = process.explained(at)
    variance = np.maximum(1 - (explained**2).sum(axis=0), 0)
    largest = float((process.response_std(columns)[usable] / size).max())
    picked: list[int] = []
    available = np.ones(len(at), dtype=bool)
    while len(picked) < count and available.any():
        best = int(np.where(available, variance / size**2, -1).argmax())
        picked.append(int(usable[best]))
        available &= (at != at[best]).any(axis=1)
        covariance = correlation(process.kernel, at[[best]], at)[0] - explained[:, best] @ explained
        update = covariance / np.sqrt(variance[best] + process.noise)
        explained = np.vstack([explained, update])
        variance = np.maximum(variance - update**2, 0)
    return picked, largest
