"""Characteristic values of a lognormal sample after EN 14358, which we know from secondary sources."""

import numpy as np

LEAST_LOG_DEVIATION = 0.05


def sample_factor(count: int) -> float:
    """Return k_s, for the 5 % fractile at 75 % confidence."""
    return (6.5 * count + 6) / (3.7 * count - 3)


def characteristic_value(values: np.ndarray, upper: bool = False) -> float:
    """Return the 5 % fractile of positive values, or with `upper` the 95 % fractile, in their unit."""
    logs = np.log(values)
    margin = sample_factor(len(logs)) * max(logs.std(ddof=1), LEAST_LOG_DEVIATION)
    if upper:
        return float(np.exp(logs.mean() + margin))
    return float(np.exp(logs.mean() - margin))
