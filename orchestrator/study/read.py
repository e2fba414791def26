"""Makes a checked study from a file, or from tables in memory. What is wrong is refused before any solve."""

import json
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.base.toml import about, as_toml_values, beside, read_toml
from orchestrator.models.beam.columns import GAIN
from orchestrator.models.by_name import make_model, respell_keys
from orchestrator.models.interface import LEADING
from orchestrator.study.checks import check_study
from orchestrator.study.file.parameters import read_parameters
from orchestrator.study.file.schema import study_file
from orchestrator.study.file.spelling import respell_file, respell_table
from orchestrator.study.study import Origin, Study
from orchestrator.tables.expressions import expression, in_order
from orchestrator.tables.files import Table, frame_table, read_table
from orchestrator.tables.layout import symbol
from surrogates.support.units import conversion

_OWN_UNITS = ("mm", "N", "MPa", "N mm", "N/mm", "mm3", "deg", "-")


def read_study(path: str | PathLike[str]) -> Study:
    """Read a study file, or the study.toml of a folder."""
    path = Path(path)
    if path.is_dir():
        path = path / "study.toml"
    tables, text = read_toml(path)
    return _study(tables, Origin(str(path), path.parent, text, path), None)


def build_study(
    tables: Mapping[str, Any], label: str = "the study", parameters_place: str = "[parameters]"
) -> Study:
    """Return the study whose file would hold `tables`. Here `design.cases` may also be a DataFrame.

    Files that it names are looked for in the current folder. Messages call it `label`, and say that the
    user gives parameters in `parameters_place`.
    """
    design, frame = tables.get("design"), None
    if isinstance(design, Mapping) and isinstance(design.get("cases"), pd.DataFrame):
        frame = design["cases"]
        tables = {**tables, "design": {**design, "cases": "the table"}}
    plain = as_toml_values(tables)
    text = json.dumps(plain, indent=2, ensure_ascii=False, default=repr)
    return _study(plain, Origin(label, Path(), text, None, parameters_place), frame)


def _study(tables: dict[str, Any], origin: Origin, frame: pd.DataFrame | None) -> Study:
    with about(origin.label):
        file = respell_keys(study_file(tables))
        model = make_model(file, origin.beside)
        file = respell_file(file, model.choices())
        parameters = read_parameters(file.parameters, model.parameters)
        where = [expression(each, "design.where") for each in file.design.where]
        derived = in_order({name: expression(each, f"derived.{name}") for name, each in file.derived.items()})
        study = Study(origin, file, model, parameters, where, derived)
        if file.design.cases is not None:
            study = replace(study, table=_table_of_cases(study, file.design.cases, frame))
            study = _with_symbols(study)
        _read_materials(study)
        check_study(study)
    return study


def _read_materials(study: Study) -> None:
    """A material file is looked for beside the file that names it: the study, or its table of cases."""
    in_study = [*study.parameters.listed.get("material", []), study.baseline.get("material")]
    folders = dict.fromkeys(in_study, study.origin.folder)
    if study.table and "material" in study.table.frame:
        folder = study.origin.beside(study.given.table_name).parent
        folders |= dict.fromkeys(study.table.frame["material"].unique(), folder)
    study.model.read_materials(folders, lambda name: beside(folders[name], name))


def _table_of_cases(study: Study, name: str, frame: pd.DataFrame | None) -> Table:
    model = study.model
    fixed = model.table_units()
    # A unit in the header of a column that the study computes with must not pass unnoticed.
    read = _names_in_expressions(study) + sorted(model.reads - fixed.keys())
    expected = dict.fromkeys(read, "") | study.file.units | fixed
    labels = {name for formula in study.expressions for name in formula.text_names}
    if frame is None:
        table = read_table(study.origin.beside(name), expected, labels)
    else:
        table = frame_table(frame, expected, labels)
    if table.frame.empty:
        raise InputError(f"the table of cases {name} has no rows.")
    for column in sorted(set(read).difference(fixed, study.file.units)):
        _check_unit(column, table.units.get(column, "-"), name)
    taken = {*LEADING, *study.derived, *model.reserved_columns}
    taken.update(GAIN.format(method.name) for method in model.methods if study.file.baseline)
    renamed = {column: f"table_{column}" for column in table.frame if column in taken}
    units = {renamed.get(column, column): unit for column, unit in table.units.items()}
    return Table(respell_table(table.frame, model.choices()).rename(columns=renamed), units, table.lines)


def _with_symbols(study: Study) -> Study:
    """Rename the table's columns that a fit has to write into a formula, such as `Hole Ratio`."""
    fits, table = study.file.fit, study.table
    names = [
        name for fit in fits if fit.method not in ("gp", "formula") for name in fit.inputs or study.varied
    ]
    columns = set(study.given.table)
    symbols = {name: symbol(name) for name in names if (name in columns) != (symbol(name) in columns)}
    if not table or not symbols:
        return study
    units = {symbols.get(name, name): unit for name, unit in table.units.items()}
    file = study.file.model_copy(update={"fit": [fit.with_symbols(symbols) for fit in fits]})
    return replace(study, file=file, table=Table(table.frame.rename(columns=symbols), units, table.lines))


def _names_in_expressions(study: Study) -> list[str]:
    groups = [*(formula.names for formula in study.expressions), *study.model.expression_names().values()]
    return [name for names in groups for name in sorted(names)]


def _check_unit(column: str, unit: str, table: str) -> None:
    if not any(conversion(unit, each) == 1 for each in _OWN_UNITS):
        alike = next((each for each in _OWN_UNITS if conversion(unit, each)), unit)
        raise InputError(
            f"the column '{column}' of {table} is in {unit}, but a study computes in mm, N and MPa. "
            f'Say under [units] which unit its expressions expect, as in {column} = "{alike}".'
        )
