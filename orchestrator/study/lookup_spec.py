"""One `[[table]]` of a study file. docs/lookup-tables.md explains each key."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from orchestrator.base.names import first_repeated
from orchestrator.base.toml import Strict, Texts
from orchestrator.study.chart_spec import file_name


class LookupSpec(Strict):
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
