"""Points in the unit cube, and their values on the parameters' ranges and distributions."""

import warnings

import numpy as np

from orchestrator.study.schema import Distribution, Range

MOST_CASES = 2_000_000


def unit_points(method: str, count: int, dimensions: int, seed: int) -> np.ndarray:
    """Return (count, dimensions) points. More Sobol points begin with the fewer ones."""
    if not dimensions:
        return np.empty((1, 0))
    from scipy.stats import qmc

    engine = qmc.Sobol if method == "sobol" else qmc.LatinHypercube
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")
        return engine(dimensions, rng=seed).random(count)


def stretch(unit: np.ndarray, limits: Range) -> np.ndarray:
    """Map 0 to 1 onto a range, to the twelve digits that results.csv shows."""
    if limits.scale == "log":
        values = limits.min * (limits.max / limits.min) ** unit
    else:
        values = limits.min + (limits.max - limits.min) * unit
        values[np.abs(values) < 1e-13 * (limits.max - limits.min)] = 0
    return _as_shown(values)


def scattered(unit: np.ndarray, distribution: Distribution) -> np.ndarray:
    """Map 0 to 1 onto a distribution, to the same digits."""
    from orchestrator.study.distributions import fractiles  # SciPy's distributions are slow to import.

    # A Sobol point can be exactly 0, where some distributions have no end.
    return _as_shown(fractiles(distribution, np.clip(unit, 1e-10, 1 - 1e-10)))


def _as_shown(values: np.ndarray) -> np.ndarray:
    return np.array([float(f"{value:.12g}") for value in values])
