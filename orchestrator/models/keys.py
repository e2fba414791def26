"""The keys of a study file that its model reads. docs/study/study-file.md explains each."""

from collections.abc import Iterable
from pathlib import PureWindowsPath
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from orchestrator.base.errors import InputError
from orchestrator.base.toml import Count, Strict, Texts
from orchestrator.ccx.output_spec import Output
from orchestrator.codes.rule_file import RuleEntries
from orchestrator.fem.solvers.solver import SOLVERS

_IN_MANY_WARNINGS = ("*WARNINGIN", "*WARNINGREADINGTHEINPUTFILE.CARDIMAGE:*", "PARAMETERNOTRECOGNIZED:")


class Probability(Strict):
    fractiles: list[Annotated[float, Field(gt=0, lt=1)]] = []
    loads_kN: list[Annotated[float, Field(gt=0)]] = []


class RunOptions(Strict):
    solver: Literal[*SOLVERS] | None = None  # type: ignore[valid-type]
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


class StudyOutput(Output):
    """An entry of [outputs]. Under [solver] it may also be a number in a JSON file."""

    file: str | None = None
    key: str | None = None

    @field_validator("file")
    @classmethod
    def _inside_the_folder(cls, file: str) -> str:
        name = name_in_folder(file)
        if name is None:
            raise ValueError("name a file in the folder of the solve, such as out.json")
        return name

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.file is None and self.key is not None:
            raise ValueError("key needs file")
        if self.file is None:
            return super()._consistent()  # type: ignore[operator]
        if others := self.model_fields_set - {"file", "key"}:
            raise ValueError(f"a file takes only a key, and no '{min(others)}'")
        return self


class SolverCommands(Strict):
    commands: Annotated[list[Annotated[list[str], Field(min_length=1)]], Field(min_length=1)]
    files: Texts = []

    @field_validator("commands", mode="before")
    @classmethod
    def _lists_of_words(cls, commands: Any) -> Any:
        if not isinstance(commands, list) or not all(isinstance(each, list) for each in commands):
            raise ValueError('write a list of commands, each a list of words: [["abaqus", "job=job"]]')
        return commands


class BeamTable(BaseModel):
    """A [[support]], [[load]] or [[hole]]. The beam model checks its keys."""

    model_config = ConfigDict(extra="allow")

    @property
    def entries(self) -> dict[str, Any]:
        return self.model_extra or {}


class ModelKeys(Strict):
    model: str
    criteria: Texts = []
    rules: RuleEntries = []
    template: str | None = None
    outputs: dict[str, StudyOutput] = {}
    solver: SolverCommands | None = None
    functions: dict[str, str] = {}
    probability: Probability | None = None
    support: list[BeamTable] = []
    load: list[BeamTable] = []
    hole: list[BeamTable] = []
    run: RunOptions = RunOptions()

    def require(self, *keys: str) -> None:
        for key in keys:
            if not getattr(self, key):
                raise InputError(f"the key '{key}' is missing or empty. Add it.")

    def refuse(self, *keys: str, advice: str) -> None:
        for key in keys:
            if getattr(self, key):
                raise InputError(f"the model '{self.model}' takes no '{key}'. {advice}")


def check_column_names(names: Iterable[str]) -> None:
    for name in names:
        if not name.isidentifier():
            raise InputError(f"'{name}' cannot name a column. Use letters, digits and underscores.")


def name_in_folder(name: str) -> str | None:
    """Return a relative file name with plain slashes, or None if it leads out of its folder."""
    path = PureWindowsPath(name)  # It knows both kinds of slash.
    if path.anchor or ".." in path.parts or not path.parts:
        return None
    return path.as_posix()
