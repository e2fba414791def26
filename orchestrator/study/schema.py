"""The tables and keys of a study file. docs/study-file.md explains each."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from orchestrator.base.errors import InputError
from orchestrator.base.toml import Count, Strict, Texts, check_format, validated
from orchestrator.models.keys import Cluster, ModelKeys
from orchestrator.study.chart_spec import ChartSpec
from orchestrator.study.find_spec import FindSpec
from orchestrator.study.lookup_spec import LookupSpec
from orchestrator.study.proposal_spec import ProposalSpec
from surrogates.spec import FitSpec

FORMAT = 1


class Range(Strict):
    """A parameter between two limits: sampled, or with `steps` cut into levels."""

    min: float
    max: float
    scale: Literal["linear", "log"] = "linear"
    steps: Annotated[int, Field(ge=2)] | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min >= self.max:
            raise ValueError("min must be below max")
        if self.scale == "log" and self.min <= 0:
            raise ValueError('scale = "log" needs a min above zero')
        return self


class Distribution(Strict):
    """A parameter that scatters. `cov` is its standard deviation over the size of its mean."""

    distribution: Literal["normal", "lognormal", "weibull", "gumbel"]
    mean: float
    cov: float

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not 1e-4 <= self.cov <= 2:
            raise ValueError("cov must lie between 0.0001 and 2. Write 20 % as 0.2, and a fixed value alone")
        if self.mean == 0:
            raise ValueError(
                "a mean of 0 has no cov. Let a parameter of your own scatter, and subtract its mean"
            )
        if self.mean < 0 and self.distribution != "normal":
            raise ValueError(
                "the mean must be positive. Let the size scatter, and add the sign in an expression"
            )
        return self


def _as_limits(entry: Any) -> list[float | str]:
    limits = entry if isinstance(entry, list) else [entry]
    if not all(type(limit) in (int, float, str) for limit in limits):
        raise ValueError("a limit is a number, or the name of a column")
    return [limit if isinstance(limit, str) else float(limit) for limit in limits]


Limits = Annotated[list[float | str], BeforeValidator(_as_limits)]


class Statistics(Strict):
    """The limits whose probabilities are asked for, by the name of the result."""

    below: dict[str, Limits] = {}
    above: dict[str, Limits] = {}

    def limits(self) -> list[tuple[str, str, float | str]]:
        """Return the result, the side and the limit of each."""
        found = []
        for side, table in (("below", self.below), ("above", self.above)):
            for column, limits in table.items():
                found += [(column, side, limit) for limit in limits]
        return found

    def columns(self) -> set[str]:
        return {*self.below, *self.above, *(limit for _, _, limit in self.limits() if isinstance(limit, str))}


class Design(Strict):
    method: Literal["grid", "lhs", "sobol"] = "grid"
    samples: Count | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    cases: str | None = None
    where: Texts = []


class AdaptiveSpec(Strict):
    fit: str
    budget: Count
    tolerance: Annotated[float, Field(ge=0, lt=1)] = 0.0
    batch: Annotated[int, Field(ge=1, le=1024)] = 16


class StudyFile(ModelKeys):
    format: Literal[1] = 1
    title: str | None = None
    parameters: dict[str, Any] = {}
    design: Design = Design()
    derived: dict[str, str] = {}
    units: dict[str, str] = {}
    fit: list[FitSpec] = []
    chart: list[ChartSpec] = []
    table: list[LookupSpec] = []
    proposal: ProposalSpec | None = None
    statistics: Statistics = Statistics()
    adaptive: AdaptiveSpec | None = None
    find: FindSpec | None = None
    cluster: Cluster | None = None


def study_file(tables: dict[str, Any]) -> StudyFile:
    """Return the checked tables of a study, or raise an InputError about the first wrong key."""
    check_format(tables, FORMAT)
    if "code" in tables and "model" not in tables:
        raise InputError("this is a beam file, not a study. Use 'holebeam check'.")
    return validated(StudyFile, tables)
