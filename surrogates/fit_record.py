"""A fitted model with everything that a reader needs to judge it, and its file of versioned JSON."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

import numpy as np
import pandas as pd
from pydantic import Field, ValidationError, model_validator

from surrogates.data import as_frame, departures, numbers
from surrogates.formula.model import Formula
from surrogates.gaussian_process.model import GaussianProcess
from surrogates.records import (
    DesignLevel,
    Errors,
    HeldOut,
    ModelBias,
    Record,
    Sensitivity,
    TradeoffEntry,
    Verification,
)
from surrogates.spec import Loss, Method, first_problem
from surrogates.support.atomic import atomic_write
from surrogates.support.expression import Expression
from surrogates.support.limits import widened
from surrogates.support.messages import SurrogateError

FORMAT = "holebeam-fit"
VERSION = 3
# The version that added each field. A fit is written without those it does not use, in the oldest version.
_ADDED_IN = {"level": 2, "verification": 3}
# Stored once, at the top of the file, where a reader looks for them.
_LIFTED = ("formula", "coefficients", "standard_errors")


class FitRecord(Record):
    """A model of `target`, valid where every input lies within `ranges`. `units` may lack a name.

    `held` has what was fixed in all of its data, and `tied` the expressions that others followed, in the
    order of evaluation. `definitions` and `basis` explain its names and values. With a `level`, the model
    contains its factor, while `errors`, `verification` and `held_out` are those before the factor.
    """

    name: str
    target: str
    method: Method
    loss: Loss | None = None
    inputs: list[str]
    units: dict[str, str]
    ranges: dict[str, tuple[float, float]]
    held: dict[str, float | str] = Field(default_factory=dict)
    tied: dict[str, str] = Field(default_factory=dict)
    definitions: dict[str, str] = Field(default_factory=dict)
    basis: str = ""
    origin: str
    note: str
    rows: int
    filled_points: int = 0
    published: dict[str, float]
    digits: int | None
    safe_share: float | None
    unsafe: Annotated[str, Field(pattern="^(over|under)$")]
    errors: Errors
    warnings: list[str]
    exclusions: list[str]
    tradeoff: list[TradeoffEntry]
    calibration: ModelBias | None
    level: DesignLevel | None = None
    verification: Verification | None = None
    sensitivity: dict[str, Sensitivity]
    model: Annotated[Formula | GaussianProcess, Field(discriminator="kind", repr=False)]
    held_out: Annotated[HeldOut, Field(repr=False)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not set(self.model.inputs) <= set(self.inputs) == set(self.ranges):
            raise ValueError("the inputs do not match the model and the ranges")
        if any(Expression(text).text_names for text in self.tied.values()):
            raise ValueError("a tied expression reads numbers only")
        return self

    @property
    def formula(self) -> str | None:
        """The formula with its coefficients by name; None for a Gaussian process."""
        return self.model.formula if isinstance(self.model, Formula) else None

    @property
    def coefficients(self) -> dict[str, float]:
        return dict(self.model.coefficients) if isinstance(self.model, Formula) else {}

    @property
    def level_factor(self) -> float:
        """The factor from tests that the predictions contain; 1 without a level."""
        return self.level.factor if self.level else 1.0

    @property
    def worst_error(self) -> float:
        """The one figure that is stated: the verified error, or else the worst on the fit's own rows."""
        if found := self.verification:
            return max((case.error for case in (found.unsafe, found.safe) if case), default=0.0)
        return max(self.errors.fitted.worst, self.errors.cross_validated.worst)

    def limits(self, name: str) -> tuple[float, float]:
        """Return an input's range, widened by as much as a value can lose on its way through a text file."""
        return widened(*self.ranges[name])

    def read_inputs(self, frame: pd.DataFrame) -> dict[str, np.ndarray]:
        return dict(zip(self.inputs, numbers(frame, self.inputs).T, strict=True))

    def predict(self, frame: pd.DataFrame | Mapping[str, Any], *, with_std: bool = True) -> pd.DataFrame:
        """Return `predicted`, `std` and `in_range` for each row, under the frame's index.

        A row with an empty input, or where the formula is undefined, gets NaN and is not in range.
        Nor is a row that departs from a held value or a tied one. A fit at a level adds the column `level`,
        and its factor is in both `predicted` and `std`. Without `with_std`, `std` is NaN, which saves time.
        """
        frame = as_frame(frame)
        columns = self.read_inputs(frame)
        with np.errstate(all="ignore"):
            predicted = self.model.predict(columns, len(frame))
            std = self.model.std(columns, len(frame)) if with_std else np.full(len(frame), np.nan)
        known = np.isfinite([predicted, *columns.values()]).all(axis=0)
        in_range = known.copy()
        for name, x in columns.items():
            low, high = self.limits(name)
            in_range &= (low <= x) & (x <= high)
        for departs in departures(frame, self.held, self.tied).values():
            in_range &= ~departs
        predictions = pd.DataFrame(
            {
                "predicted": np.where(known, predicted, np.nan),
                "std": np.where(known & np.isfinite(std), self.level_factor * std, np.nan),
                "in_range": in_range,
            },
            index=frame.index,
        )
        if self.level:
            predictions["level"] = self.level.name
        return predictions

    def interval(
        self, frame: pd.DataFrame | Mapping[str, Any], level: float = 0.95
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the limits that hold a new row's target with probability `level`.

        They describe the data, so a safe-side factor does not move them. The factor of a fit's level
        multiplies them, but they do not contain the scatter of its tests.
        """
        if not 0 < level < 1:
            raise SurrogateError(f"The level of an interval lies between 0 and 1, such as 0.95; not {level}.")
        frame = as_frame(frame)
        columns = self.read_inputs(frame)
        with np.errstate(all="ignore"):
            low, high = self.model.interval(columns, len(frame), level)
        low, high = self.level_factor * low, self.level_factor * high
        known = np.isfinite([low, high, *columns.values()]).all(axis=0)
        return np.where(known, low, np.nan), np.where(known, high, np.nan)


_FitT = TypeVar("_FitT", bound=FitRecord)


def fit_text(fit: FitRecord) -> str:
    """Return the content of the fit's file."""
    used = _newer_fields(fit)
    body = fit.model_dump(mode="json", exclude=set(_ADDED_IN) - used)
    version = max((_ADDED_IN[name] for name in used), default=1)
    lifted = {key: body["model"].pop(key) for key in _LIFTED if key in body["model"]}
    document = {"format": FORMAT, "version": version, **lifted, **body, "checksum": _checksum(fit)}
    return json.dumps(document, indent=1) + "\n"


def parse_fit(content: str | bytes, path: str | os.PathLike[str], fit_class: type[_FitT]) -> _FitT:
    """Return the fit that a file holds. `path` names it in messages."""
    try:
        document = json.loads(content, object_pairs_hook=_without_repeated_keys)
    except (ValueError, RecursionError) as error:
        raise SurrogateError(
            f"{path} is damaged or is not a fit file: it is not valid JSON ({error})."
        ) from None
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise SurrogateError(f"{path} is not a fit file. `holebeam fit` and `holebeam run` write them.")
    version, checksum = document.pop("version", None), document.pop("checksum", None)
    if isinstance(version, int | float) and version > VERSION:
        raise SurrogateError(
            f"{path} is a fit file of version {version}, and this holebeam reads up to version {VERSION}. "
            "Upgrade holebeam."
        )
    if version not in range(1, VERSION + 1):
        raise SurrogateError(f"{path} is damaged: its version is {version!r}. Fit again.")
    if isinstance(document.get("model"), dict):
        document["model"] |= {key: document.pop(key) for key in _LIFTED if key in document}
    try:
        fit = fit_class.model_validate(document)
    except ValidationError as error:
        raise SurrogateError(f"{path} is damaged. {first_problem(error)} Fit again.") from None
    if checksum != _checksum(fit):
        raise SurrogateError(
            f"{path} is damaged or was edited: its model no longer belongs to its stated errors and range. "
            "Fit again; the options 'fixed' and 'ranges' set coefficients and ranges by hand."
        )
    return fit


def _newer_fields(fit: FitRecord) -> set[str]:
    return {name for name in _ADDED_IN if getattr(fit, name)}


def _checksum(fit: FitRecord) -> str:
    """Digest the numbers, whatever the file's layout. Notes, units and other words may be edited."""
    numbers = fit.model_dump(
        mode="json", include={"model", "ranges", "held", "tied", "errors", "calibration", *_newer_fields(fit)}
    )
    return hashlib.sha256(json.dumps(numbers, sort_keys=True).encode()).hexdigest()[:16]


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise ValueError("a key is repeated")
    return mapping


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a fit or an export, and make its folder if needed."""
    path = Path(path)
    if path.is_dir():
        raise SurrogateError(f"Cannot write {path}: it is a folder. Name a file.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as file:
            file.write(content)
    except OSError as error:
        raise SurrogateError(f"Cannot write {path}: {error.strerror}.") from None
