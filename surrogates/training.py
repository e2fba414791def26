"""What every method of fitting shares: cross-validation, the measure of errors, and the safe side."""

from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Generic, TypeVar

import numpy as np

from surrogates.data import Data
from surrogates.records import Score, TradeoffEntry
from surrogates.spec import FitSpec, Loss
from surrogates.support.limits import significant
from surrogates.support.messages import SurrogateError

_ModelT = TypeVar("_ModelT", covariant=True)


@dataclass(frozen=True)
class Trained(Generic[_ModelT]):
    """What each method returns. `held_out` is NaN for a row that could not be predicted without itself."""

    model: _ModelT
    held_out: np.ndarray
    validation: str
    warnings: list[str] = field(default_factory=list)
    loss: Loss | None = None
    tradeoff: list[TradeoffEntry] = field(default_factory=list)
    filled_points: int = 0
    note: str = ""  # what a reader must know about the form of the model


def split(data: Data, spec: FitSpec, folds: int) -> tuple[list[np.ndarray], str]:
    """Return a mask of held-out rows per fold, and the scheme in words. `folds` is the method's default.

    Rows with equal inputs are held out together, or copies would make the error look too small.
    """
    labels = data.point_labels() if data.groups is None else data.groups
    count = int(labels.max()) + 1
    if count < 2:
        raise SurrogateError(
            f"Cross-validation needs at least two values of '{spec.group}'."
            if spec.group
            else "Too few rows: cross-validation needs at least two with different inputs."
        )
    folds = min(count, spec.folds or (max(folds, 20) if spec.group and count <= 20 else folds))
    fold_of_row = (np.random.default_rng(0).permutation(count) % folds)[labels]
    if folds == count:
        words = f"leaving out one {spec.group or 'point'} at a time"
    else:
        words = f"{folds} folds" + (f", grouped by {spec.group}" if spec.group else "")
    return [fold_of_row == fold for fold in range(folds)], words


def score(observed: np.ndarray, predicted: np.ndarray, relative: bool, unsafe: str = "over") -> Score:
    errors = (predicted - observed) / (np.abs(observed) if relative else 1.0)
    errors = np.clip(errors, -1e150, 1e150) * (1 if unsafe == "over" else -1)
    rounding = 1e-12 * (1.0 if relative else np.abs(observed).max())
    return Score(
        rms=np.sqrt(np.mean(errors**2)),
        worst=np.abs(errors).max(),
        unsafe_share=np.mean(errors > rounding),
        worst_unsafe=max(0.0, errors.max()),
    )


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
