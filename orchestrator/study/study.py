"""A study, with its model and its table of cases."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.base.toml import beside
from orchestrator.models.beam.columns import GAIN
from orchestrator.models.interface import Column, GivenInputs, Model
from orchestrator.study.file.parameters import Parameters
from orchestrator.study.file.schema import StudyFile, is_expression
from orchestrator.tables.expressions import expression
from orchestrator.tables.files import Table, read_table
from surrogates.support.derived import sources_of
from surrogates.support.expression import Expression
from surrogates.support.spelling import unused_name, usual_spelling
from surrogates.support.units import unit_in_name


@dataclass(frozen=True)
class Origin:
    """Where a study comes from. One that was built in memory has no `path`."""

    label: str  # what messages call it
    folder: Path  # where the files that it names are looked for
    text: str
    path: Path | None
    parameters_place: str = "[parameters]"  # where its user gives parameters

    @property
    def name(self) -> str:
        return self.path.name if self.path else self.label

    def beside(self, name: str) -> Path:
        """Return the path of a file that the study names."""
        return beside(self.folder, name)


@dataclass(frozen=True)
class Study:
    origin: Origin
    file: StudyFile
    model: Model
    parameters: Parameters
    where: list[Expression]
    derived: dict[str, Expression]
    table: Table | None = None

    @property
    def sought(self) -> list[str]:
        """The parameter of [find], if there is one. It is an input of the model, and a result to the user."""
        return [self.file.find.parameter] if self.file.find else []

    @property
    def expressions(self) -> list[Expression]:
        """All that compute or choose cases."""
        found = [*self.parameters.derived.values(), *self.where, *self.derived.values()]
        if find := self.file.find:
            found += [*find.ends().values(), find.condition()]
        return found + [each for each in self.baseline.values() if isinstance(each, Expression)]

    @cached_property
    def given(self) -> GivenInputs:
        return GivenInputs(
            parameters=[*self.file.parameters, *self.sought],
            listed=self.parameters.listed,
            sampled=[*self.parameters.dimensions, *self.sought],
            derived=self.parameters.derived,
            table=self.table.frame if self.table else pd.DataFrame(),
            table_units=self.table.units if self.table else {},
            table_name=self.file.design.cases or "the table",
            parameters_place=self.origin.parameters_place,
            feeding=set(sources_of(self.parameters.derived, self.model.reads)),
        )

    @cached_property
    def defaults(self) -> dict[str, float]:
        return self.model.defaults(self.given)

    @cached_property
    def preset_values(self) -> dict[str, dict[str, float | None]]:
        return self.model.preset_values(self.given)

    @property
    def inputs(self) -> list[str]:
        """The columns of a case."""
        return [*self.given.names, *self.defaults, *self.preset_values]

    @cached_property
    def outputs(self) -> dict[str, Column]:
        """The columns that the model computes, and the gains.

        A study may have its own column within_din_na. It keeps that name, and ours gets an underscore.
        """
        own, found = {*self.given.names, *self.file.derived} - self.model.reserved_columns, {}
        for name, column in self.model.columns(self.given).items():
            found[unused_name(name, own) if column.limits_of else name] = column
        gains = [GAIN.format(method.name) for method in self.model.methods if self.file.baseline]
        return found | dict.fromkeys(gains, Column("-"))

    @cached_property
    def baseline(self) -> dict[str, float | str | Expression]:
        """The values that make a case its baseline. An expression reads the case's own inputs."""
        choices, found = self.model.choices(), dict[str, float | str | Expression]()
        for name, entry in self.file.baseline.items():
            if is_expression(entry):
                found[name] = expression(str(entry), f"baseline.{name}")
            else:
                found[name] = usual_spelling(entry, choices.get(name, ()))
        return found

    @cached_property
    def units(self) -> dict[str, str]:
        """The user's own units, and over them those that the model fixes."""
        units = {**self.given.table_units, **self.file.units}
        units |= {name: each.unit for name, each in self.model.parameters.items()}
        return units | {name: each.unit for name, each in self.outputs.items() if each.unit}

    @property
    def varied(self) -> list[str]:
        """The independent inputs that take more than one value."""
        frame = self.given.table
        names = [name for name in frame if frame[name].nunique(dropna=False) > 1]
        names += [name for name, listed in self.parameters.listed.items() if len(set(listed)) > 1]
        return [*names, *self.parameters.dimensions]

    def tests(self, name: str, meanings: Mapping[str, str]) -> pd.DataFrame:
        """Read a table of tests. `meanings` maps its columns to the study's, whose units they get."""
        expected = {
            column: self.units.get(meaning) or unit_in_name(meaning) for column, meaning in meanings.items()
        }
        stand_ins = [column for column, meaning in meanings.items() if column != meaning]
        table = read_table(self.origin.beside(name), expected, stand_ins=stand_ins)
        for column, unit in table.units.items():
            if expected.get(column) == "" and unit != "-":
                raise InputError(
                    f"the column '{column}' of {name} is in {unit}, but the study gives "
                    f"'{meanings[column]}' no unit. State one under [units]."
                )
        return table.frame
