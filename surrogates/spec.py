"""What to fit and how: one `[[fit]]` table of a study file, or the options of `holebeam fit`."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, FiniteFloat, ValidationError, model_validator

from surrogates.records import LevelName
from surrogates.support.choices import AnyLetterCase
from surrogates.support.expression import Expression
from surrogates.support.messages import SurrogateError, suggestion
from surrogates.support.spelling import first_repeated

Method = Literal["formula", "polynomial", "power_law", "gp", "search"]
Loss = Literal["absolute", "relative", "worst", "worst_absolute"]

VERIFY_WITH_LEVEL = 60

# The options that only these methods take.
_OPTIONS_OF = {
    ("formula",): ["formula", "coefficients"],
    ("polynomial",): ["degree"],
    ("search",): ["terms", "fill", "dimensionless", "references", "increasing", "decreasing"],
    ("gp",): ["log", "points"],
    ("formula", "polynomial", "power_law", "search"): ["loss", "digits"],
    ("formula", "polynomial", "power_law"): ["start", "bounds", "fixed", "published"],
}


class FitSpec(AnyLetterCase):
    """The options of one fit; docs/fit/fitting.md explains each. `method` is always set after validation."""

    model_config = ConfigDict(extra="forbid")

    name: str = "fit"
    target: Annotated[str, Field(min_length=1)]
    inputs: list[str] = []
    method: Method | None = None
    gp: bool = False
    search: bool = False
    formula: str | None = None
    coefficients: list[str] = []
    degree: Annotated[int, Field(ge=1, le=6)] | None = None
    terms: Annotated[int, Field(ge=1, le=20)] | None = None
    fill: bool | None = None
    dimensionless: bool | None = None
    references: dict[str, Annotated[FiniteFloat, Field(gt=0)]] = {}
    increasing: list[str] = []
    decreasing: list[str] = []
    loss: Loss | None = None
    start: dict[str, FiniteFloat] = {}
    bounds: dict[str, tuple[float, float]] = {}
    fixed: dict[str, FiniteFloat] = {}
    log: list[str] | None = None
    points: Annotated[int, Field(ge=20, le=5000)] | None = None
    group: str | None = None
    folds: Annotated[int, Field(ge=2, le=1000)] | None = None
    ranges: dict[str, tuple[FiniteFloat, FiniteFloat]] = {}
    digits: Annotated[int, Field(ge=1, le=12)] | None = None
    safe_share: Annotated[float, Field(ge=0.5, le=1)] | None = None
    unsafe: Literal["over", "under"] = "over"
    tests: str | None = None
    tests_target: str | None = None
    level: LevelName | None = None
    input_scatter: Annotated[float, Field(ge=0, lt=1)] | None = None
    verify: Annotated[int, Field(ge=0, le=2000, strict=True)] | None = None
    sensitivity: bool = False
    published: dict[str, FiniteFloat] = {}
    note: str = ""

    @property
    def further_cases(self) -> int:
        """How many cases a run may add to find the fit's worst error."""
        if self.verify is None:
            return VERIFY_WITH_LEVEL if self.level else 0
        return self.verify

    def columns(self) -> set[str]:
        """Return every column of the table that the fit reads."""
        return {self.target, *self.input_names(), *([self.group] if self.group else [])}

    def input_names(self) -> list[str]:
        """Return the inputs as given, followed by any others that the formula reads."""
        if self.formula is None:
            return list(self.inputs)
        return [*self.inputs, *sorted(Expression(self.formula).names - {*self.coefficients, *self.inputs})]

    def with_symbols(self, symbols: Mapping[str, str]) -> Self:
        """Return the options for a table whose columns have these new names."""
        changes: dict[str, Any] = {"group": symbols.get(self.group or "", self.group)}
        for key in ("inputs", "increasing", "decreasing"):
            changes[key] = [symbols.get(name, name) for name in getattr(self, key)]
        for key in ("ranges", "references"):
            changes[key] = {symbols.get(name, name): value for name, value in getattr(self, key).items()}
        used = [f"{new} is the column '{name}'." for name, new in symbols.items()]
        changes["note"] = " ".join([self.note, *used]).strip()
        return self.model_copy(update=changes)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not re.fullmatch(r"\w[\w.+-]{0,99}", self.name):
            raise SurrogateError(
                f"The name {self.name!r} cannot serve as a file name. Use letters, digits, '_' and '-'."
            )
        self.method = self._method()
        for methods, keys in _OPTIONS_OF.items():
            given = [key for key in keys if getattr(self, key) not in (None, [], {})]
            if given and self.method not in methods:
                raise SurrogateError(f"'{given[0]}' does not apply to the method '{self.method}'. Remove it.")
        for key, names in (("inputs", self.inputs), ("coefficients", self.coefficients)):
            if twice := first_repeated(names):
                raise SurrogateError(f"'{twice}' is listed twice in '{key}'.")
        if self.method == "formula":
            self._check_formula()
        if self.target in self.input_names():
            raise SurrogateError(f"The target '{self.target}' cannot also be an input.")
        self._check_limits()
        self._check_level()
        return self

    def check_coefficient_options(self, coefficients: list[str]) -> None:
        """Refuse options that speak of a coefficient which the formula does not have."""
        for key in ("start", "bounds", "fixed", "published"):
            for name in getattr(self, key):
                if name not in coefficients:
                    raise SurrogateError(
                        f"'{name}' in '{key}' is not a coefficient. {suggestion(name, coefficients)}"
                    )

    def _method(self) -> Method:
        asked: set[Method] = {self.method} if self.method else set()
        if self.gp:
            asked.add("gp")
        if self.search:
            asked.add("search")
        if self.formula is not None:
            asked.add("formula")
        if len(asked) > 1:
            raise SurrogateError(f"Choose one method, not {' and '.join(sorted(asked))}.")
        if not asked:
            raise SurrogateError(
                "Say what to fit: a formula with its coefficients, gp, search, "
                "or the method 'polynomial' or 'power_law'."
            )
        return asked.pop()

    def _check_formula(self) -> None:
        if self.formula is None or not self.coefficients:
            raise SurrogateError("Give both 'formula' and 'coefficients', the names in it to be fitted.")
        expression = Expression(self.formula)
        if expression.text_names:
            raise SurrogateError(
                f"A fitted formula reads numbers only, but '{min(expression.text_names)}' is compared "
                "with text. Make a column of 0 and 1 from it."
            )
        for name in self.coefficients:
            if name not in expression.names:
                raise SurrogateError(f"The coefficient '{name}' is not a variable of the formula.")
            if name in self.inputs or name == self.target:
                raise SurrogateError(f"'{name}' cannot be both a coefficient and a column.")
        self.check_coefficient_options(self.coefficients)

    def _check_level(self) -> None:
        if self.input_scatter is not None and self.level is None:
            raise SurrogateError("'input_scatter' applies only with a 'level'. Add one, or remove it.")
        if self.level and self.safe_share is not None:
            raise SurrogateError("'level' and 'safe_share' both scale the fit. Remove one of them.")

    def _check_limits(self) -> None:
        for name, (low, high) in self.bounds.items():
            if not low < high:
                raise SurrogateError(f"The bounds of '{name}' must be a low and a higher value.")
            for key, values in (("start", self.start), ("fixed", self.fixed)):
                if name in values and not low <= values[name] <= high:
                    raise SurrogateError(f"The {key} value of '{name}' lies outside its bounds.")
        for name, (low, high) in self.ranges.items():
            if low > high:
                raise SurrogateError(f"The range of '{name}' must be a low and a high value, in that order.")


def parse_spec(options: dict[str, Any]) -> FitSpec:
    """Return the checked options, or raise a `SurrogateError` that names the first wrong one."""
    for key in options:
        if key not in FitSpec.model_fields:
            raise SurrogateError(
                f"'{key}' is not an option of a fit. {suggestion(key, FitSpec.model_fields)}"
            )
    try:
        return FitSpec.model_validate(options)
    except ValidationError as error:
        raise SurrogateError(first_problem(error)) from None


def first_problem(error: ValidationError) -> str:
    """Return pydantic's first complaint as one sentence."""
    problem = error.errors()[0]
    place = ".".join(map(str, problem["loc"]))
    message = problem["msg"].removeprefix("Value error, ").rstrip(".")
    end = "" if message.endswith("?") else "."
    return f"'{place}': {message}{end}" if place else f"{message}{end}"
