"""What a design code asks of any fit: a safe side, and a calibration against tests."""

from decimal import ROUND_CEILING, ROUND_FLOOR

import numpy as np

from surrogates.digits import significant
from surrogates.en14358 import characteristic_value
from surrogates.errors import SurrogateError
from surrogates.records import ModelBias
from surrogates.spec import FitSpec


def safe_factor(observed: np.ndarray, predicted: np.ndarray, spec: FitSpec) -> float:
    """Return the factor that puts `safe_share` of the predictions on the safe side; 1 if none is asked."""
    if spec.safe_share is None:
        return 1.0
    if not ((observed > 0).all() and (predicted > 0).all()):
        raise SurrogateError("'safe_share' scales the fit, so target and fit must be positive in every row.")
    ratios = np.sort(observed / predicted)
    safe_rows = int(np.ceil(spec.safe_share * len(ratios) - 1e-9))
    digits = max(spec.digits or 4, 2)
    if spec.unsafe == "over":
        return significant(ratios[-safe_rows], digits, ROUND_FLOOR)
    return significant(ratios[safe_rows - 1], digits, ROUND_CEILING)


def calibrate(measured: np.ndarray, predicted: np.ndarray, outside_range: int, unsafe: str) -> ModelBias:
    """Return the statistics of measured / predicted, with the lognormal fractile of EN 14358.

    It is the 5 % fractile where predicting too much is unsafe, and the 95 % one otherwise.
    """
    count = len(measured)
    if count < 3:
        raise SurrogateError(f"Calibration needs at least 3 usable tests, and the table has {count}.")
    if not ((measured > 0).all() and (predicted > 0).all()):
        raise SurrogateError("Calibration needs a positive result and a positive prediction for every test.")
    ratios = measured / predicted
    return ModelBias(
        tests=count,
        outside_range=outside_range,
        bias=ratios.mean(),
        scatter=ratios.std(ddof=1) / ratios.mean(),
        characteristic_factor=characteristic_value(ratios, upper=unsafe == "under"),
    )
