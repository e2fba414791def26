"""One `[[chart]]` table of a study file. Importing this module does not load matplotlib."""

import re
from itertools import zip_longest
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from surrogates.support.choices import AnyLetterCase
from surrogates.support.expression import Expression
from surrogates.support.messages import SurrogateError

_DOLLAR = re.compile(r"(?<!\\)\$")
_FORMULA = re.compile(r"(?<!\\)\$.*?(?<!\\)\$", re.DOTALL)

Value = bool | float | str
LegendPlace = Literal["right", "below", "upper left", "upper right", "lower left", "lower right"]
_MOST_PIXELS = 10_000  # across a picture
Numbers = Annotated[list[float], Field(min_length=1, max_length=1000)]


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def file_name(name: str) -> str:
    if not re.fullmatch(r"\w([\w .-]{0,78}\w)?", name):
        raise ValueError(
            f"{name!r} cannot be a file name: use up to 80 letters, digits and '_', "
            "with '-', '.' or spaces only between them"
        )
    return name


def _expressions(texts: list[str]) -> list[str]:
    bare = [text.strip().removeprefix("=").strip() for text in texts]
    for text in bare:
        try:
            Expression(text)
        except SurrogateError as error:
            raise ValueError(str(error)) from error
    return bare


Texts = Annotated[list[str], BeforeValidator(_listed)]


class _ChartKeys(AnyLetterCase):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class OverlaySpec(_ChartKeys):
    """A table of measured or published points to lay over a chart."""

    file: str = Field(min_length=1)
    label: str = "Tests"
    # Each is a column of the file, or "= expression" of its columns. The default is the chart's own name.
    x: str | None = None
    y: str | None = None
    z: str | None = None
    columns: dict[str, str] = {}
    where: Texts = []

    _check_where = field_validator("where")(_expressions)

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value


class LoadTableSpec(_ChartKeys):
    """The load table of a chart. `x` and `y` are the values at which a fit is tabulated."""

    x: Numbers | None = None
    y: Numbers | None = None
    digits: int = Field(default=4, ge=1, le=15)
    rounding: Literal["nearest", "down"] = "nearest"


class ChartSpec(_ChartKeys):
    """What a chart shows. `y` is always a list once read; docs/study/charts.md explains each key."""

    name: str
    x: str
    y: Annotated[Texts, Field(min_length=1, max_length=12)]
    z: str | None = None
    lines: str | None = None
    panels: str | None = None
    kind: Literal["auto", "scatter"] = "auto"

    where: Texts = []
    hold: dict[str, Value] = {}
    levels: dict[str, Annotated[list[Value], Field(min_length=1)]] = {}
    along: Texts = []

    fit: Texts = []
    rule: Annotated[Texts, Field(max_length=6)] = []
    band: float = Field(0.95, ge=0, lt=1)
    points: bool = True
    outside: Literal["mark", "hide"] = "mark"
    tests: Annotated[list[OverlaySpec], BeforeValidator(_listed)] = []

    title: str | None = None
    note: str | None = None
    x_label: str | None = None
    y_label: str | None = None
    z_label: str | None = None
    labels: dict[str, str] = {}
    units: dict[str, str] = {}
    x_log: bool = False
    y_log: bool = False
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    contours: Annotated[list[float], Field(min_length=2, max_length=50)] | None = None
    width: float | None = Field(default=None, ge=80, le=600, description="Width of the picture in mm")
    table: LoadTableSpec = LoadTableSpec()

    math: bool = False
    caption: bool = False
    legend: LegendPlace = "right"
    dpi: int = Field(default=200, ge=50, le=1200)
    editable_text: bool = False

    _check_where = field_validator("where")(_expressions)
    _check_name = field_validator("name")(file_name)

    @model_validator(mode="before")
    @classmethod
    def _plain_levels(cls, table: Any) -> Any:
        """Read `levels = [...]` as the levels of `lines`, or else of `panels`."""
        if isinstance(table, dict) and isinstance(table.get("levels"), list):
            column = table.get("lines") or table.get("panels")
            if not isinstance(column, str):
                raise ValueError("'levels' needs 'lines' or 'panels' to say which column they belong to")
            return {**table, "levels": {column: table["levels"]}}
        return table

    @model_validator(mode="after")
    def _columns_have_one_role(self) -> Self:
        used = [self.x, *self.y, *self.rule, *filter(None, [self.z, self.lines, self.panels]), *self.hold]
        for column in used:
            if used.count(column) > 1:
                raise ValueError(f"'{column}' is used twice among x, y, z, rule, lines, panels and hold")
        for column in self.levels:
            if column not in self.families:
                raise ValueError(f"'levels' names '{column}', which is neither 'lines' nor 'panels'")
        return self

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        if self.z and (len(self.y) > 1 or self.lines or self.kind == "scatter"):
            raise ValueError("contours of 'z' take one 'y', and no 'lines' or 'kind'; 'panels' adds a column")
        if not self.z and (self.contours or self.z_label or self.table.y):
            raise ValueError("'contours', 'z_label' and 'table.y' belong to a contour chart: add 'z'")
        if self.fit and self.kind == "scatter":
            raise ValueError("a scatter draws no fit: remove 'fit' or 'kind'")
        if len(self.fit) > 1 and len(self.fit) != len(self.targets):
            raise ValueError("name one fit, or one for each column of 'y'; compare fits on separate charts")
        return self

    @model_validator(mode="after")
    def _rule_has_a_curve(self) -> Self:
        if self.rule and (self.z or self.kind == "scatter"):
            raise ValueError("a 'rule' is drawn beside the curve of a fit, not on contours or a scatter")
        return self

    @model_validator(mode="after")
    def _scales_are_possible(self) -> Self:
        for axis, limits, log in (("x", self.x_range, self.x_log), ("y", self.y_range, self.y_log)):
            if limits and limits[0] >= limits[1]:
                raise ValueError(f"'{axis}_range' must be [low, high] with low below high")
            if limits and log and limits[0] <= 0:
                raise ValueError(f"'{axis}_range' must be above zero on a logarithmic axis")
        if self.contours and len(set(self.contours)) < len(self.contours):
            raise ValueError("'contours' lists a value twice")
        return self

    @model_validator(mode="after")
    def _can_be_printed(self) -> Self:
        if self.width and self.width / 25.4 * self.dpi > _MOST_PIXELS:
            raise ValueError(
                f"the picture would be over {_MOST_PIXELS:,} pixels wide: lower 'dpi' or 'width'"
            )
        if self.math:
            for text in self.texts():
                _check_math(text)
        return self

    def texts(self) -> list[str]:
        """Return the user's own words on the chart."""
        found = [self.title, self.note, self.x_label, self.y_label, self.z_label]
        found += [*self.labels.values(), *self.units.values(), *(overlay.label for overlay in self.tests)]
        return [text for text in found if text]

    @property
    def axes(self) -> list[str]:
        """The columns that the plotted quantity is a function of: x, and on a contour chart y too."""
        return [self.x, self.y[0]] if self.z else [self.x]

    @property
    def targets(self) -> list[str]:
        """The plotted quantities."""
        return [self.z] if self.z else self.y

    @property
    def plotted(self) -> list[str]:
        """The plotted quantities, and after them the rules that are drawn beside them."""
        return [*self.targets, *self.rule]

    @property
    def families(self) -> list[str]:
        """The columns that tell panels and curves apart."""
        return [column for column in (self.panels, self.lines) if column]

    def columns(self) -> set[str]:
        """Return every column of the results that this chart reads."""
        names = {*self.axes, *self.plotted, *self.families, *self.hold, *self.along}
        return names | {*self.labels, *self.units} | self.where_columns()

    def where_columns(self) -> set[str]:
        return {name for text in self.where for name in Expression(text).names}


def formulas(text: str) -> list[str]:
    """Return each part between two $, with them. A $ after a backslash does not count."""
    return _FORMULA.findall(text)


def math_pieces(text: str) -> list[tuple[str, bool]]:
    """Return the text in pieces, each with whether it is a formula. A formula loses its two $."""
    found = []
    for words, formula in zip_longest(_FORMULA.split(text), formulas(text)):
        found.append((words.replace("\\$", "$"), False))
        if formula:
            found.append((formula[1:-1], True))
    return found


def _check_math(text: str) -> None:
    """Raise ValueError if matplotlib cannot set the formulas of this text."""
    from matplotlib.mathtext import MathTextParser

    if len(_DOLLAR.findall(text)) % 2:
        raise ValueError(
            f"a $ in {text!r} has no partner. Close the formula, or write \\$ for the sign itself"
        )
    for formula in formulas(text):
        # In double quotes, TOML reads the start of \tau, \beta, \nu, \rho and \frac as a control character.
        if re.search(r"[\x00-\x1f]", formula):
            raise ValueError(f"{formula!r} has lost a backslash. Put the label in single quotes")
        try:
            MathTextParser("path").parse(formula)
        except (ValueError, RecursionError) as error:
            reason = str(error).strip().splitlines()[-1]
            reason = re.sub(r"^Parse\w*Exception: |\s*\(at char.*", "", reason)
            raise ValueError(f"the mathematics {formula} cannot be set: {reason}") from None
