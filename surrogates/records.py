"""The findings that are stored with a fit."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, PositiveFloat, model_validator

LevelName = Literal["mean", "characteristic", "design"]


class Record(BaseModel):
    """A part of a fit file. Every number in it is finite."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class Score(Record):
    """Errors of predictions: shares of the true value if `Errors.relative`, else in the target's unit."""

    rms: float
    worst: float
    unsafe_share: float
    worst_unsafe: float


class Errors(Record):
    """Errors on the `fitted` rows, and `cross_validated` on rows that were held out as `method` says."""

    relative: bool
    fitted: Score
    cross_validated: Score
    method: str

    def text(self, error: float, unit: str = "") -> str:
        """Return one of these errors as it is shown to a reader."""
        if not self.relative:
            return f"{error:.3g} {unit}".rstrip()
        return f"{100 * error:.0f} %" if error >= 1 else f"{100 * error:.3g} %"


class WorstCase(Record):
    """The size of the largest error on one side, measured as in `Errors`, and where it lies."""

    error: float
    inputs: dict[str, float | str]


class NarrowerRange(Record):
    """Conditions on the input `name`, and an estimate of the worst error of the cases that meet them."""

    name: str
    where: list[str]
    error: float


class Verification(Record):
    """The worst errors on the fitted rows and on further `cases`. A side on which none lies has None.

    The cases come from a search of that part of the range which meets the study's conditions in `where`.
    """

    cases: int
    without_result: int
    where: list[str]
    unsafe: WorstCase | None
    safe: WorstCase | None
    narrower: NarrowerRange | None


class HeldOut(Record):
    """Targets and their cross-validated predictions, for a parity plot; a sample of a large table."""

    observed: list[float]
    predicted: list[float]


class TradeoffEntry(Record):
    """The best formula of one length that a search found, with errors measured as in `Errors`."""

    terms: int
    formula: str
    coefficients: dict[str, float]
    rms: float
    worst: float
    cross_validated_rms: float | None
    chosen: bool


class ModelBias(Record):
    """Statistics of test result / prediction. Prediction x `characteristic_factor` is the fractile."""

    tests: int
    outside_range: int
    bias: float
    scatter: float
    characteristic_factor: float


class DesignLevel(Record):
    """The factors of EN 1990 annex D for each level, of which the model contains the one for `name`.

    The mean factor is b, `scatter` is s and `input_scatter` is V_rt. Three tests give no design factor and no
    `gamma_M`. `inputs`, `measured` and `predicted` have one value per test; `predicted` has no factor in it.
    """

    name: LevelName
    factors: dict[str, PositiveFloat]
    scatter: float
    input_scatter: float
    gamma_M: float | None
    inputs: dict[str, list[float]]
    measured: list[float]
    predicted: list[float]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.name not in self.factors:
            raise ValueError("the level has no factor")
        return self

    @property
    def factor(self) -> float:
        return self.factors[self.name]

    def unsafe_tests(self, upper: bool) -> int:
        """Count the tests below this level, or above it if its fractile is an `upper` one."""
        ratios = [test / prediction for test, prediction in zip(self.measured, self.predicted, strict=True)]
        if upper:
            return sum(ratio > self.factor * (1 + 1e-9) for ratio in ratios)
        return sum(ratio < self.factor * (1 - 1e-9) for ratio in ratios)


class Sensitivity(Record):
    """Shares of the target's variance that an input causes alone, and together with others."""

    first_order: float
    total: float
