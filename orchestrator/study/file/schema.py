"""The tables and keys of a study file. Those of a chart are in chart_spec.py."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from orchestrator.base.errors import InputError
from orchestrator.base.toml import Count, Strict, Texts, check_format, validated
from orchestrator.models.keys import Cluster, ModelKeys
from orchestrator.study.file.chart_spec import ChartSpec, file_name
from orchestrator.tables.expressions import expression
from surrogates.spec import FitSpec
from surrogates.support.expression import Expression
from surrogates.support.spelling import first_repeated

FACTOR = "k"  # the page's symbol for the factor from tests

FORMAT = 1


def is_expression(entry: Any) -> bool:
    return isinstance(entry, str) and entry.lstrip().startswith("=")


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


def _number_or_expression(entry: Any) -> Any:
    if is_expression(entry) or (type(entry) in (int, float) and abs(entry) < 1e300):
        return entry
    raise ValueError('write a number without quotes, or an expression such as "= 0.5 * depth"')


class FindSpec(Strict):
    """[find]: the largest or smallest value of a parameter that meets a condition."""

    parameter: str
    min: Annotated[float | str, BeforeValidator(_number_or_expression)]
    max: Annotated[float | str, BeforeValidator(_number_or_expression)]
    step: Annotated[float, Field(gt=0)]
    want: Literal["largest", "smallest"]
    where: Annotated[Texts, Field(min_length=1)]
    probes: Annotated[int, Field(ge=2, le=1000)] = 5

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not isinstance(self.min, str) and not isinstance(self.max, str) and self.min >= self.max:
            raise ValueError("min must be below max")
        return self

    def ends(self) -> dict[str, Expression]:
        """Return min and max by their keys. A number is an expression too."""
        ends = {"find.min": self.min, "find.max": self.max}
        return {key: expression(str(end), key) for key, end in ends.items()}

    def condition(self) -> Expression:
        """Return the conditions of `where` as one."""
        parts = [expression(each, "find.where") for each in self.where]
        if len(parts) == 1:
            return parts[0]
        return expression(" and ".join(f"({each.text})" for each in parts), "find.where")

    def in_words(self) -> str:
        return (
            f"{self.parameter} is the {self.want} value, in steps of {self.step:.12g}, "
            f"for which {self.condition().text}."
        )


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


class LookupSpec(Strict):
    """One [[table]]: a result by rows and columns."""

    name: Annotated[str, AfterValidator(file_name)]
    value: str
    rows: Annotated[Texts, Field(min_length=1)]
    columns: str
    title: str | None = None
    remarks: Texts = []
    labels: dict[str, str] = {}
    decimals: Annotated[int, Field(ge=0, le=12)] | None = None

    @model_validator(mode="after")
    def _one_role_each(self) -> Self:
        if name := first_repeated([self.value, *self.rows, self.columns]):
            raise ValueError(f"'{name}' can be only one of value, rows and columns")
        return self

    def names(self) -> list[str]:
        """Return the columns of results that it names."""
        return [self.value, *self.rows, self.columns, *self.labels]


class CompareSpec(Strict):
    """One [[compare]]: the ratio of the column `rule` to the column `against`. `x` and `y` span its map."""

    name: Annotated[str, AfterValidator(file_name)]
    rule: str
    against: str
    x: str | None = None
    y: str | None = None

    def columns(self) -> set[str]:
        return {self.rule, self.against, *filter(None, [self.x, self.y])}


class ProposalSpec(Strict):
    """[proposal]: one page on a fit that has a design level."""

    fit: str
    chart: str | None = None
    rule: str | None = None
    series: str | None = None
    title: str | None = None
    status: str = ""
    remarks: Texts = []
    not_covered: Texts = []
    symbols: dict[str, str] = {}
    labels: dict[str, str] = {}

    @model_validator(mode="after")
    def _symbols_can_be_set(self) -> Self:
        for symbol in self.symbols.values():
            if not re.fullmatch(r"[A-Za-z]+(_[A-Za-z0-9]+)?", symbol):
                raise ValueError(f"{symbol!r} cannot be a symbol. Write it as h, h_d or tau")
        if twice := first_repeated([FACTOR, *self.symbols.values()]):
            raise ValueError(f"the symbol '{twice}' has two meanings. '{FACTOR}' is the factor from tests")
        return self

    def columns(self) -> set[str]:
        """Return every column of the results that the page names."""
        return {*self.symbols, *self.labels, *filter(None, [self.rule])}


def _one_value(entry: Any) -> Any:
    if isinstance(entry, str) or (type(entry) in (int, float) and abs(entry) < 1e300):
        return entry
    raise ValueError('write one number, a word, or an expression such as "= 0.5 * depth"')


class StudyFile(ModelKeys):
    format: Literal[1] = 1
    title: str | None = None
    parameters: dict[str, Any] = {}
    design: Design = Design()
    baseline: dict[str, Annotated[float | str, BeforeValidator(_one_value)]] = {}
    derived: dict[str, str] = {}
    units: dict[str, str] = {}
    fit: list[FitSpec] = []
    chart: list[ChartSpec] = []
    table: list[LookupSpec] = []
    compare: list[CompareSpec] = []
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
