"""The tables and keys of a study file. docs/study-file.md explains each."""

import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from orchestrator.base.errors import InputError, suggestion
from orchestrator.base.text import read_text
from orchestrator.ccx.outputs.spec import Output
from orchestrator.study.chart_spec import ChartSpec
from surrogates.spec import FitSpec

FORMAT = 1
TEMPLATE = "template"  # the model that is the user's own deck
_IN_MANY_WARNINGS = ("*WARNINGIN", "*WARNINGREADINGTHEINPUTFILE.CARDIMAGE:*", "PARAMETERNOTRECOGNIZED:")

Texts = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
Count = Annotated[int, Field(ge=1)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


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


class Design(Strict):
    method: Literal["grid", "lhs", "sobol"] = "grid"
    samples: Count | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    cases: str | None = None
    where: Texts = []


class Adaptive(Strict):
    fit: str
    budget: Count
    tolerance: Annotated[float, Field(ge=0, lt=1)] = 0.0
    batch: Annotated[int, Field(ge=1, le=1024)] = 16


class Probability(Strict):
    fractiles: list[Annotated[float, Field(gt=0, lt=1)]] = []
    loads_kN: list[Annotated[float, Field(gt=0)]] = []


class RunOptions(Strict):
    solver: Literal["calculix", "builtin"] | None = None
    jobs: Annotated[int, Field(ge=1, le=1024)] | None = None
    timeout: Annotated[float, Field(gt=0, le=1e6)] = 600.0
    retries: Annotated[int, Field(ge=0, le=10)] = 1
    keep: Literal["auto", "none", "decks", "all"] = "auto"
    store_mb: Annotated[float, Field(ge=0, le=1e9)] = 2000.0
    report: bool = True
    xlsx: bool = False
    accept_warnings: Texts = []

    @field_validator("accept_warnings")
    @classmethod
    def _name_a_warning(cls, accepted: list[str]) -> list[str]:
        for words in accepted:
            plain = "".join(words.split()).upper()
            if any(plain in common for common in _IN_MANY_WARNINGS):
                raise ValueError(f"{words!r} names no single warning. Use the words that the refusal gives")
        return accepted


class Cluster(Strict):
    kind: Literal["slurm", "pbs"]
    jobs: Count = 1
    cores: Count = 1
    memory: str | None = None
    walltime: Annotated[str, Field(pattern=r"^(\d+-)?\d+:\d\d:\d\d$")] = "12:00:00"
    queue: str | None = None
    account: str | None = None
    interface: str | None = None
    python: str | None = None
    prologue: Texts = []
    directives: Texts = []


class StudyFile(Strict):
    format: Literal[1] = 1
    title: str | None = None
    model: str
    criteria: Texts = []
    template: str | None = None
    outputs: dict[str, Output] = {}
    functions: dict[str, str] = {}
    parameters: dict[str, Any] = {}
    design: Design = Design()
    probability: Probability | None = None
    derived: dict[str, str] = {}
    units: dict[str, str] = {}
    fit: list[FitSpec] = []
    chart: list[ChartSpec] = []
    adaptive: Adaptive | None = None
    run: RunOptions = RunOptions()
    cluster: Cluster | None = None

    @field_validator("run")
    @classmethod
    def _accept_in_own_decks(cls, run: RunOptions, info: ValidationInfo) -> RunOptions:
        if run.accept_warnings and info.data.get("model") != TEMPLATE:
            raise ValueError(f'accept_warnings is only for model = "{TEMPLATE}". Remove it')
        return run


def parse_study_file(path: Path) -> tuple[StudyFile, str]:
    """Return the checked tables of a study file, and its text."""
    text = read_text(path)
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}.{toml_hint(text, str(error))}") from None
    if isinstance(tables.get("format"), int) and tables["format"] > FORMAT:
        raise InputError(f"{path}: format {tables['format']} is from a newer holebeam. Upgrade to read it.")
    if "code" in tables and "model" not in tables:
        raise InputError(f"{path}: this is a beam file, not a study. Use 'holebeam check'.")
    try:
        return validated(StudyFile, tables), text
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def toml_hint(text: str, error: str) -> str:
    _, _, place = error.partition("at line ")
    line = text.split("\n")[int(place.split(",")[0]) - 1].strip() if place else ""
    hint = ' Text and "= expressions" go in straight quotes; decimals take a point.'
    return f" The line reads: {line[:80]}.{hint}" if line else ""


def validated(model: type[Any], table: Any, place: tuple[str, ...] = ()) -> Any:
    """Return `table` as `model`, or raise an InputError about its first wrong key."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        # A mistyped key also makes the right one missing, and the first explains the second.
        problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    keys = problem["loc"]
    where = ".".join([*place, *(str(key + 1) if isinstance(key, int) else key for key in keys)])
    if problem["type"] == "extra_forbidden":
        known = _table_at(model, keys[:-1]).model_fields
        raise InputError(f"unknown key '{where}'. {suggestion(str(keys[-1]), known)}")
    if problem["type"] == "missing":
        raise InputError(f"the key '{where}' is missing. Add it.")
    if problem["type"] == "list_type" and keys in (("fit",), ("chart",)):
        raise InputError(f"write [[{where}]] with double brackets.")
    message = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if problem["type"] in ("model_type", "dict_type"):
        message = "this must be a table"
    elif problem["type"] != "value_error":
        message += f", not {problem['input']!r:.60}"
    raise InputError(f"'{where}': {message}" + ("" if message.endswith("?") else "."))


def _table_at(model: type[BaseModel], keys: tuple[int | str, ...]) -> type[BaseModel]:
    if keys[:1] == ("outputs",):
        return Output
    for key in keys:
        if isinstance(key, str):
            annotation: Any = model.model_fields[key].annotation
            model = (get_args(annotation) or (annotation,))[0]
    return model
