"""A study file, read together with its table of cases."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path

import pandas as pd

from orchestrator.base.errors import InputError, suggestion
from orchestrator.base.units import conversion
from orchestrator.beams.beam import BeamModel
from orchestrator.beams.inputs import Parameter
from orchestrator.beams.loading import FORCES, RATIOS, SPAN
from orchestrator.beams.models import MODELS
from orchestrator.codes.rule import Rule
from orchestrator.codes.table import RULES
from orchestrator.criteria.table import ANALYSES, EXTRAS, PROBABILISTIC
from orchestrator.study import columns
from orchestrator.study.names import known_parameters
from orchestrator.study.own import Own, read_own
from orchestrator.study.parameters import Parameters, expression, in_order, read_parameters
from orchestrator.study.schema import TEMPLATE, StudyFile, parse_study_file
from orchestrator.tables.files import Table, read_table
from surrogates.expression import Expression


@dataclass(frozen=True)
class Study:
    path: Path
    text: str
    file: StudyFile
    parameters: Parameters
    table: Table | None
    where: list[Expression]
    derived: dict[str, Expression]
    own: Own = field(default_factory=Own)

    @property
    def is_template(self) -> bool:
        """Whether the model is the user's own deck. Such a study has outputs, and no beam or criteria."""
        return self.file.model == TEMPLATE

    @property
    def model(self) -> BeamModel:
        return MODELS[self.file.model]

    @cached_property
    def rules(self) -> dict[str, Rule]:
        """The study's criteria that are in closed form."""
        rules = RULES.get(self.file.model, {})
        return {name: rules[name] for name in self.file.criteria if name in rules}

    @cached_property
    def solved_criteria(self) -> list[str]:
        """The criteria that need a solve, and the analyses that go with them."""
        criteria = [name for name in self.file.criteria if name not in self.rules]
        return criteria and [*criteria, *(name for name in ANALYSES if name in self.given)]

    @cached_property
    def extras(self) -> dict[str, dict[str, str]]:
        """The further columns of each criterion or analysis that has some, with their units."""
        keys = ((self.file.model, name) for name in self.solved_criteria)
        return {key[1]: EXTRAS[key] for key in keys if key in EXTRAS}

    @cached_property
    def probabilities(self) -> list[columns.ProbabilityColumn]:
        asked = self.file.probability
        criteria = [name for name in self.file.criteria if name in PROBABILISTIC]
        return columns.probability_columns(criteria, asked, self.given) if asked else []

    @cached_property
    def known(self) -> dict[str, Parameter]:
        return known_parameters(self.file.model)

    @cached_property
    def given(self) -> list[str]:
        """The names that the user gives: the table's columns, then [parameters]."""
        return [*(self.table.frame.columns if self.table else []), *self.file.parameters]

    @cached_property
    def feeding(self) -> set[str]:
        """The names that the model or the template reads, itself or through derived parameters."""
        source = self.own.source if self.is_template else None
        names = set(source.names) if source else {*self.known, "material"}
        for name, formula in reversed(self.parameters.derived.items()):
            if name in names:
                names |= formula.names
        return names

    @cached_property
    def constants(self) -> list[str]:
        """The names that come from the material preset."""
        if self.is_template:
            return []
        in_table = self.table.frame.get("material", []) if self.table else []
        used = {*self.parameters.levels.get("material", []), *in_table}
        names = (name for each, preset in self.model.presets.items() if each in used for name in preset)
        return [name for name in dict.fromkeys(names) if name not in self.given]

    @cached_property
    def defaults(self) -> dict[str, float]:
        """The model's defaults that apply, given how this study loads its beams."""
        if self.is_template:
            return {}
        kinds = [kind for kind in (RATIOS, FORCES, SPAN) if any(name in self.given for name in kind)] or [
            RATIOS
        ]
        unused = {name for kind in (RATIOS, FORCES, SPAN) if [kind] != kinds for name in kind}
        if "span" not in self.model.parameters:
            unused = set()
        read = [self.model.parameters, *(rule.parameters for rule in self.rules.values())]
        return {
            name: parameter.default
            for parameters in read
            for name, parameter in parameters.items()
            if parameter.default is not None and name not in {*self.given, *self.constants, *unused}
        }

    @property
    def inputs(self) -> list[str]:
        """The columns of a case."""
        return [*self.given, *self.defaults, *self.constants]

    @cached_property
    def outputs(self) -> dict[str, str]:
        """The columns that the criteria or [outputs] give, with their units."""
        if self.is_template:
            return {name: self.file.units.get(name, "") for name in self.file.outputs}
        units = {
            columns.column(quantity, criterion): columns.QUANTITIES[quantity][1]
            for quantity in columns.quantities(self.given)
            for criterion in self.file.criteria
        }
        units |= {each.name: each.unit for each in self.probabilities}
        return units | {name: unit for extras in self.extras.values() for name, unit in extras.items()}

    @cached_property
    def units(self) -> dict[str, str]:
        own = (self.table.units if self.table else {}) | self.file.units
        outputs = {} if self.is_template else self.outputs
        return own | {name: each.unit for name, each in self.known.items()} | outputs

    @property
    def varied(self) -> list[str]:
        """The independent inputs that take more than one value."""
        frame = self.table.frame if self.table else pd.DataFrame()
        names = [name for name in frame if frame[name].nunique(dropna=False) > 1]
        names += [name for name, levels in self.parameters.levels.items() if len(set(levels)) > 1]
        return [*names, *self.parameters.sampled]

    def tests(self, name: str, meanings: Mapping[str, str]) -> pd.DataFrame:
        """Read a table of tests. `meanings` maps its columns to the study's, whose units they get."""
        expected = {column: self.units.get(meaning, "") for column, meaning in meanings.items()}
        table = read_table(self.beside(name), expected)
        for column, unit in table.units.items():
            if expected.get(column) == "":
                raise InputError(
                    f"the column '{column}' of {name} is in {unit}, but the study gives "
                    f"'{meanings[column]}' no unit. State one under [units]."
                )
        return table.frame

    def beside(self, name: str) -> Path:
        """Return the path of a file that the study names."""
        return self.path.parent / Path(name.replace("\\", "/")).expanduser()


def read_study(path: str | PathLike[str]) -> Study:
    """Read a study file, or the study.toml of a folder, and refuse what is wrong before any solve."""
    from orchestrator.study.checks import check_study

    path = Path(path)
    path = path / "study.toml" if path.is_dir() else path
    file, text = parse_study_file(path)
    try:
        if file.model not in (models := [*MODELS, TEMPLATE]):
            raise InputError(f"unknown model '{file.model}'. {suggestion(file.model, models)}")
        parameters = read_parameters(file.parameters, known_parameters(file.model))
        where = [expression(each, "design.where") for each in file.design.where]
        derived = in_order({name: expression(each, f"derived.{name}") for name, each in file.derived.items()})
        study = Study(path, text, file, parameters, None, where, derived)
        study = replace(study, own=read_own(file, study.beside))
        if file.design.cases is not None:
            study = replace(study, table=_read_cases(study, file.design.cases))
        check_study(study)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return study


def _read_cases(study: Study, name: str) -> Table:
    expected = {name: each.unit for name, each in study.known.items()} | {"material": ""}
    formulas = [*study.parameters.derived.values(), *study.where, *study.derived.values()]
    formulas += study.own.coordinates.values()
    # A unit in the header of a column that an expression reads must not pass unnoticed.
    read = {name: study.file.units.get(name, "") for each in formulas for name in each.names}
    if study.is_template and study.own.source:
        expected = {}
        read |= {name: study.file.units.get(name, "") for name in study.own.source.names}
    table = read_table(study.beside(name), read | study.file.units | expected)
    if table.frame.empty:
        raise InputError(f"the table of cases {name} has no rows.")
    for column, unit in table.units.items():
        if column in read.keys() - expected.keys() - study.file.units.keys() and unit not in _OWN_UNITS:
            alike = next((each for each in _OWN_UNITS if conversion(unit, each)), unit)
            raise InputError(
                f"the column '{column}' of {name} is in {unit}, but a study computes in mm, N and MPa. "
                f'Say under [units] which unit its expressions expect, as in {column} = "{alike}".'
            )
    taken = {*columns.LEADING, *study.derived, *study.file.outputs}
    taken |= {name for each in EXTRAS.values() for name in each if not study.is_template}
    taken |= {
        columns.column(quantity, each) for quantity in columns.QUANTITIES for each in study.file.criteria
    }
    renamed = {column: f"table_{column}" for column in table.frame if column in taken}
    units = {renamed.get(column, column): unit for column, unit in table.units.items()}
    return Table(table.frame.rename(columns=renamed), units, table.lines)


_OWN_UNITS = ("mm", "N", "MPa", "N mm", "N/mm", "mm3", "deg", "-")
