"""Fit a Gaussian process, and scale its intervals to the errors that cross-validation finds."""

import numpy as np
from scipy.linalg import cho_solve, solve_triangular

from surrogates.cross_validation import Trained, split
from surrogates.data import Data, varying
from surrogates.design_codes import safe_factor
from surrogates.errors import SurrogateError
from surrogates.gaussian_process.model import GaussianProcess, blocks, coordinates, correlation
from surrogates.gaussian_process.tuning import TUNING_ROWS, Tuning, check_logs, choose, tune
from surrogates.plural import counted
from surrogates.spec import FitSpec

DEFAULT_POINTS = 1000
# Large weights of opposite sign cancel. Length scales are shortened until rounding moves a prediction less
# than this share, so that an exported model gives the same numbers on any machine.
_ROUNDING = 5e-11


def check_gp(data: Data, spec: FitSpec) -> None:
    if data.distinct() < (least := max(5, len(varying(data)) + 3)):
        raise SurrogateError(
            f"Too few rows: a Gaussian process needs at least {least} rows with different inputs here, "
            f"and the table has {data.distinct()}."
        )
    check_logs(data, spec.target, spec.log or [])


def train_gp(data: Data, spec: FitSpec) -> Trained[GaussianProcess]:
    check_gp(data, spec)
    inputs = len(varying(data))
    limit = spec.points or DEFAULT_POINTS
    unique = data.without_repeats()
    tuning = choose(unique, spec)
    final, settled = _settle(unique, tuning, limit)
    masks, scheme = split(data, spec, 10 if len(unique) <= limit else 5)
    held_out = np.full(len(data), np.nan)
    misses: list[float] = []
    stds: list[float] = []
    for mask in masks:
        part, rest = data.take(~mask).without_repeats(), data.take(mask)
        # On a large table most held-out rows had no part in the tuning anyway.
        retuned = tune(part, tuning) if len(unique) <= 2 * TUNING_ROWS or spec.group else settled
        model = condition(part, retuned, limit)
        held_out[mask] = model.predict(rest.columns, len(rest))
        rest = rest.sample(1000)
        misses.extend(model.response(rest.columns) - tuning.response(rest))
        stds.extend(model.response_std(rest.columns))
    # A process nearly passes through its own rows, so only held-out rows can show where the safe side is.
    factor = safe_factor(data.y, held_out, spec)
    warnings = []
    if unique.distinct() < 8 * inputs:
        warnings.append(
            f"{unique.distinct()} different rows are few for a Gaussian process of "
            f"{counted(inputs, 'input')}; its intervals are rough."
        )
    model = _calibrated(final, np.array(misses), np.array(stds)).model_copy(update={"factor": factor})
    return Trained(model, held_out * factor, scheme, warnings)


def _calibrated(model: GaussianProcess, misses: np.ndarray, stds: np.ndarray) -> GaussianProcess:
    """Scale the standard deviations so that the held-out misses are one of them in the mean square."""
    # A design has no close pairs of rows, so it cannot show how rough the target is right beside a row.
    floor = 0.3 * float(np.median(stds))
    ratio = max(float(np.sqrt(np.mean(misses**2 / (stds**2 + floor**2)))), 1e-6)
    # Few rows may be lucky: they are believed in full only when they ask for wider intervals.
    scale = max(ratio, ratio ** (len(misses) / (len(misses) + 64)))
    return model.model_copy(update={"amplitude": model.amplitude * scale, "floor": floor * scale})


def condition(data: Data, tuning: Tuning, limit: int) -> GaussianProcess:
    """Return the process that has seen `data`, holding at most `limit` of its points."""
    return _settle(data, tuning, limit)[0]


def _settle(data: Data, tuning: Tuning, limit: int) -> tuple[GaussianProcess, Tuning]:
    """Return the process, and the tuning with the length scales at which its weights are small enough."""
    response = tuning.response(data)
    offset = float(response.mean())
    size = 1.0 if tuning.log_target else float(np.median(np.abs(response)) or np.abs(response).max() or 1.0)
    at = coordinates(list(tuning.axes), data.columns)
    kept = np.arange(len(at)) if len(at) <= limit else _spread_out(at, limit)
    while True:
        at = coordinates(list(tuning.axes), data.columns)
        noise = max(tuning.noise / tuning.variance, 1e-12)
        weights = _weights(tuning, noise, at, response - offset, kept)
        excess = np.finfo(float).eps * np.linalg.norm(weights) / (_ROUNDING * size)
        if excess <= 1 or noise > 1:
            break
        tuning = tuning.shortened(float(np.clip(excess**0.25, 1.1, 4)))
    model = GaussianProcess(
        kernel=tuning.kernel,
        axes=list(tuning.axes),
        log_target=tuning.log_target,
        offset=offset,
        amplitude=tuning.amplitude,
        noise=noise,
        points=at[kept].tolist(),
        weights=weights.tolist(),
    )
    return model, tuning


def _weights(
    tuning: Tuning, noise: float, at: np.ndarray, response: np.ndarray, kept: np.ndarray
) -> np.ndarray:
    """Return the weights of the `kept` rows, fitted to all rows (the subset of regressors, if not all)."""
    among, identity = correlation(tuning.kernel, at[kept], at[kept]), np.eye(len(kept))
    try:
        if len(kept) == len(at):
            return cho_solve((np.linalg.cholesky(among + noise * identity), True), response)
        root = np.linalg.cholesky(among + 1e-11 * identity)
        gram, moment = noise * identity, np.zeros(len(kept))
        for block in blocks(len(at)):
            features = solve_triangular(root, correlation(tuning.kernel, at[block], at[kept]).T, lower=True)
            gram += features @ features.T
            moment += features @ response[block]
        return solve_triangular(root.T, cho_solve((np.linalg.cholesky(gram), True), moment))
    except np.linalg.LinAlgError:
        return np.full(len(kept), np.inf)


def _spread_out(at: np.ndarray, count: int) -> np.ndarray:
    """Return the positions of up to `count` rows, each the farthest from those before it."""
    chosen, distance = [0], np.full(len(at), np.inf)
    axes = np.ascontiguousarray(at.T)
    while len(chosen) < count:
        distance = np.minimum(distance, sum((axis - axis[chosen[-1]]) ** 2 for axis in axes))
        if distance.max() == 0:
            break
        chosen.append(int(distance.argmax()))
    return np.array(chosen)
