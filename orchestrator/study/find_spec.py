"""The table [find] of a study file. docs/find.md explains each key."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from orchestrator.base.toml import Strict, Texts
from orchestrator.tables.expressions import expression
from surrogates.expression import Expression


def _number_or_expression(entry: Any) -> Any:
    if type(entry) in (int, float) and abs(entry) < 1e300:
        return entry
    if isinstance(entry, str) and entry.lstrip().startswith("="):
        return entry
    raise ValueError('write a number without quotes, or an expression such as "= 0.5 * depth"')


class FindSpec(Strict):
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
        return {
            "find.min": expression(str(self.min), "find.min"),
            "find.max": expression(str(self.max), "find.max"),
        }

    def condition(self) -> Expression:
        """Return the conditions of `where` as one."""
        parts = [expression(each, "find.where") for each in self.where]
        if len(parts) == 1:
            return parts[0]
        return expression(" and ".join(f"({each.text})" for each in parts), "find.where")

    def expressions(self) -> list[Expression]:
        return [*self.ends().values(), self.condition()]

    def in_words(self) -> str:
        return (
            f"{self.parameter} is the {self.want} value, in steps of {self.step:.12g}, "
            f"for which {self.condition().text}."
        )
