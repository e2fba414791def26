"""The keys of a study file that its model reads. docs/study-file.md explains each."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import Field, field_validator

from orchestrator.base.errors import InputError
from orchestrator.base.toml import Strict, Texts
from orchestrator.ccx.outputs.spec import Output

_IN_MANY_WARNINGS = ("*WARNINGIN", "*WARNINGREADINGTHEINPUTFILE.CARDIMAGE:*", "PARAMETERNOTRECOGNIZED:")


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


class ModelKeys(Strict):
    model: str
    criteria: Texts = []
    template: str | None = None
    outputs: dict[str, Output] = {}
    functions: dict[str, str] = {}
    probability: Probability | None = None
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
