"""Fit a Gaussian process: choose its kernel by likelihood, and scale its intervals by cross-validation."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_solve, solve_triangular
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

from surrogates.data import Data, varying
from surrogates.gaussian_process.model import Axis, GaussianProcess, Kernel, blocks, coordinates, correlation
from surrogates.spec import FitSpec
from surrogates.support.messages import SurrogateError, counted, suggestion
from surrogates.training import Trained, safe_factor, split

TUNING_ROWS = 400
_SMOOTHNESS: dict[Kernel, float] = {"matern_3_2": 1.5, "matern_5_2": 2.5, "squared_exponential": np.inf}
# Variances are shares of the response's variance; lengths are shares of an input's range.
_VARIANCE, _LENGTH, _NOISE = (1e-3, 1e4), (2e-2, 1e3), (1e-9, 2.0)
# The likelihood is so flat beyond this length that the optimiser may stop anywhere short of the bound.
_NEARLY_IGNORED = 500.0

DEFAULT_POINTS = 1000
# Large weights of opposite sign cancel. Length scales are shortened until rounding moves a prediction less
# than this share, so that an exported model gives the same numbers on any machine.
_ROUNDING = 5e-11


@dataclass(frozen=True)
class Tuning:
    """The choices that shape a process, with the log likelihood of the target under them."""

    inputs: tuple[str, ...]
    log_inputs: frozenset[str]
    log_target: bool
    kernel: Kernel
    lengths: tuple[float, ...]
    variance: float = 1.0
    noise: float = 1e-3
    likelihood: float = -np.inf
    axes: tuple[Axis, ...] = ()
    amplitude: float = 1.0

    def response(self, data: Data) -> np.ndarray:
        return np.log(data.y) if self.log_target else data.y

    def shortened(self, factor: float) -> "Tuning":
        """Return nearly the same process with shorter length scales.

        Between its points, a Matern process of smoothness nu depends only on variance / length**(2 nu).
        """
        less = factor ** (2 * min(_SMOOTHNESS[self.kernel], 2.5))
        return replace(
            self,
            lengths=tuple(length / factor for length in self.lengths),
            axes=tuple(a.model_copy(update={"length_scale": a.length_scale / factor}) for a in self.axes),
            variance=self.variance / less,
            amplitude=self.amplitude / np.sqrt(less),
        )


def check_gp(data: Data, spec: FitSpec) -> None:
    if data.distinct() < (least := max(5, len(varying(data)) + 3)):
        raise SurrogateError(
            f"Too few rows: a Gaussian process needs at least {least} rows with different inputs here, "
            f"and the table has {data.distinct()}."
        )
    columns = {**data.columns, spec.target: data.y}
    for name in spec.log or []:
        if name not in columns:
            raise SurrogateError(
                f"'{name}' in 'log' is neither input nor target. {suggestion(name, columns)}"
            )
        if columns[name].min() <= 0:
            raise SurrogateError(f"'{name}' goes down to {columns[name].min():g}, so it has no logarithm.")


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


def spans_factor_of_two(x: np.ndarray) -> bool:
    """Tell whether an input has a logarithm, and a range wide enough for that to matter."""
    return bool(0 < 2 * x.min() <= x.max())


def choose(data: Data, spec: FitSpec) -> Tuning:
    """Samples of a range from 0 are all positive, but their logarithm would be far out near that end."""
    wide = frozenset(name for name, x in varying(data).items() if spans_factor_of_two(x))
    from_zero = {name for name, (low, _) in spec.ranges.items() if low <= 0}
    best = _most_likely(data, spec, wide)
    if spec.log is None and best.log_inputs & from_zero:
        return _most_likely(data, spec, wide - from_zero)
    return best


def _most_likely(data: Data, spec: FitSpec, wide: frozenset[str]) -> Tuning:
    """Start from the logarithms of the `wide` inputs, then keep each change that is more likely."""
    columns = varying(data)
    if spec.log is None:
        log_inputs, log_target = wide, bool(data.y.min() > 0)
    else:
        log_inputs, log_target = frozenset(spec.log) - {spec.target}, spec.target in spec.log
    first = Tuning(tuple(columns), log_inputs, log_target, "matern_5_2", (1.0,) * len(columns))
    rough = replace(first, lengths=(0.25,) * len(columns), noise=0.05)

    def better(best: Tuning, trial: Tuning, margin: float = 0.0) -> Tuning:
        trial = tune(data, trial)
        return trial if trial.likelihood > best.likelihood + margin else best

    best = better(tune(data, first), rough)
    if spec.log is None:
        if log_target:
            best = better(best, replace(first, log_target=False))
        if log_inputs:
            best = better(best, replace(first, log_target=best.log_target, log_inputs=frozenset()))
        if 1 < len(log_inputs) <= 6:
            for name in sorted(log_inputs):
                best = better(best, replace(best, log_inputs=best.log_inputs ^ {name}), margin=1.0)
    best = better(best, replace(best, kernel="matern_3_2"))
    # The smoothest kernel is overconfident when it is wrong, so it must win clearly.
    shorter = tuple(length / 3 for length in best.lengths)
    best = better(best, replace(best, kernel="squared_exponential", lengths=shorter), margin=5.0)
    return _retry_lengths_at_bounds(data, best)


def _retry_lengths_at_bounds(data: Data, best: Tuning) -> Tuning:
    """Restart each length scale that ended at a bound, and keep what is clearly more likely.

    An input without a linear trend, such as x in x**2 around 0, is easily dropped early in the search. The
    likelihood then has no slope that would bring it back.
    """
    for index in range(len(best.lengths)):
        lengths = list(best.lengths)
        if lengths[index] >= _NEARLY_IGNORED:
            lengths[index] = float(np.clip(min(lengths), 0.25, 10))
        elif lengths[index] <= 1.01 * _LENGTH[0]:
            lengths[index] = 0.25
        else:
            continue
        trial = tune(data, replace(best, lengths=tuple(lengths)))
        if trial.likelihood > best.likelihood + 1.0:
            best = trial
    return best


def tune(data: Data, start: Tuning) -> Tuning:
    """Return `start` with the most likely length scales, variance and noise near its own."""
    data = data.sample(TUNING_ROWS)
    x = np.column_stack(
        [np.log(data.columns[n]) if n in start.log_inputs else data.columns[n] for n in start.inputs]
    )
    centres, spans = (x.min(axis=0) + x.max(axis=0)) / 2, np.ptp(x, axis=0)
    spans[spans == 0] = 1.0
    response = start.response(data)
    spread = float(response.std()) or 1.0
    kernel = ConstantKernel(start.variance, _VARIANCE) * Matern(
        np.clip(start.lengths, *_LENGTH), _LENGTH, nu=_SMOOTHNESS[start.kernel]
    ) + WhiteKernel(start.noise, _NOISE)
    with warnings.catch_warnings():
        # A length scale at its bound is tried again by `choose`.
        warnings.simplefilter("ignore", ConvergenceWarning)
        process = GaussianProcessRegressor(kernel).fit(
            (x - centres) / spans, (response - response.mean()) / spread
        )
    variance, *lengths, noise = np.exp(process.kernel_.theta).tolist()
    change_of_variable = len(data) * np.log(spread) + (response.sum() if start.log_target else 0.0)
    return replace(
        start,
        lengths=tuple(lengths),
        variance=variance,
        noise=noise,
        likelihood=process.log_marginal_likelihood_value_ - change_of_variable,
        amplitude=spread * np.sqrt(variance),
        axes=tuple(
            Axis(name=name, log=name in start.log_inputs, centre=centre, length_scale=length * span)
            for name, centre, length, span in zip(start.inputs, centres, lengths, spans, strict=True)
        ),
    )


def condition(data: Data, tuning: Tuning, limit: int) -> GaussianProcess:
    """Return the process that has seen `data`, holding at most `limit` of its points."""
    return _settle(data, tuning, limit)[0]


def _settle(data: Data, tuning: Tuning, limit: int) -> tuple[GaussianProcess, Tuning]:
    """Return the process, and the tuning with the length scales at which its weights are small enough."""
    response = tuning.response(data)
    offset = float(response.mean())
    size = 1.0 if tuning.log_target else float(np.median(np.abs(response)) or np.abs(response).max() or 1.0)
    at = coordinates(tuning.axes, data.columns)
    kept = np.arange(len(at)) if len(at) <= limit else _spread_out(at, limit)
    while True:
        at = coordinates(tuning.axes, data.columns)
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
