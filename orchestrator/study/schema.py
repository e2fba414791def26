"""The tables and keys of a study file. docs/study-file.md explains each."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from orchestrator.base.errors import InputError
from orchestrator.base.toml import Count, Strict, Texts, check_format, validated
from orchestrator.models.keys import ModelKeys
from orchestrator.study.chart_spec import ChartSpec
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


class StudyFile(ModelKeys):
    format: Literal[1] = 1
    title: str | None = None
    parameters: dict[str, Any] = {}
    design: Design = Design()
    derived: dict[str, str] = {}
    units: dict[str, str] = {}
    fit: list[FitSpec] = []
    chart: list[ChartSpec] = []
    adaptive: Adaptive | None = None
    cluster: Cluster | None = None


def study_file(tables: dict[str, Any]) -> StudyFile:
    """Return the checked tables of a study, or raise an InputError about the first wrong key."""
    check_format(tables, FORMAT)
    if "code" in tables and "model" not in tables:
        raise InputError("this is a beam file, not a study. Use 'holebeam check'.")
    return validated(StudyFile, tables)
