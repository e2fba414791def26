"""One entry of a study's [outputs] table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from orchestrator.base.toml import Count, Strict

# A coordinate is a number, or an expression of the parameters.
Point = Annotated[list[float | str], Field(min_length=2, max_length=3)]


class Output(Strict):
    field: str | None = None
    table: str | None = None
    function: str | None = None
    component: str | None = None
    set: str | None = None
    node: Count | None = None
    element: Count | None = None
    at: Point | None = None
    path: Annotated[list[Point], Field(min_length=2)] | None = None
    points: Annotated[int, Field(ge=2, le=10_000)] | None = None
    step: Count | None = None
    increment: Count | None = None
    mode: Annotated[int, Field(ge=0)] | None = None
    nodal_diameter: Annotated[int, Field(ge=0)] | None = None
    part: Literal["real", "imaginary"] | None = None
    reduce: Literal["max", "min", "absmax", "mean", "sum", "integral"] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = {name for name, value in self if value is not None}
        if len(given & {"field", "table", "function"}) != 1:
            raise ValueError("give one of field, table and function")
        if "function" in given and len(given) > 1:
            raise ValueError(f"a function takes no other key, such as '{min(given - {'function'})}'")
        for rivals in ({"set", "node", "element", "at", "path"}, {"increment", "mode"}):
            if len(given & rivals) > 1:
                raise ValueError(f"{' and '.join(sorted(given & rivals))} cannot be given together")
        return self

    @model_validator(mode="after")
    def _fits_the_source_and_path(self) -> Self:
        if self.table is not None and self.corners:
            raise ValueError("at and path need a field, not a table")
        if self.field is not None and self.element:
            raise ValueError("a field has values at nodes; element needs a table")
        if self.field is not None and self.part:
            raise ValueError("part needs a table; a field has its imaginary part in a field such as DISPI")
        if not self.path and (self.points or self.reduce == "integral"):
            raise ValueError('points and reduce = "integral" need a path')
        if self.path and self.reduce == "sum":
            raise ValueError('along a path, use reduce = "integral" or "mean", not "sum"')
        return self

    @property
    def corners(self) -> list[list[float | str]]:
        return [self.at] if self.at else self.path or []
