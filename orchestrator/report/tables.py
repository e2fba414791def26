"""The study and its results in tables whose size does not grow with the number of cases."""

import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from typing import Any, NamedTuple

import pandas as pd

from orchestrator.base.causes import Cause, group_causes
from orchestrator.models.interface import LEADING
from orchestrator.report.cases import four_digits
from orchestrator.study.study import Study
from surrogates.support.messages import counted

MOST_ROWS, _MOST_COLUMNS, _MOST_LEVELS = 30, 9, 8
_LIBRARIES = ("holebeam", "gmsh", "numpy", "scipy", "pandas", "scikit-learn", "matplotlib")
_METHODS = {"sobol": "a Sobol sequence", "lhs": "a Latin hypercube"}


class InputRow(NamedTuple):
    name: str
    unit: str
    values: str
    source: str


class ResultRange(NamedTuple):
    """The lowest, median and highest value of a result."""

    name: str
    unit: str
    formula: str
    filled: int
    values: list[str]


def number(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "" if pd.isna(value) else f"{value:z.6g}".replace("-", "\N{MINUS SIGN}")


def unit_of(study: Study, name: str) -> str:
    unit = study.units.get(name, "")
    return {"-": "", "mm3": "mm\N{SUPERSCRIPT THREE}"}.get(unit, unit)


def heading(study: Study, name: str, label: str | None = None) -> str:
    """Return a column's name, or the user's label for it, with its unit."""
    text, unit = name if label is None else label, unit_of(study, name)
    return f"{text} [{unit}]" if unit else text


def design(study: Study) -> str:
    asked, parts = study.file.design, []
    if study.parameters.dimensions:
        samples = counted(asked.samples or 0, "sample")
        parts.append(f"{samples} from {_METHODS.get(asked.method)} with seed {asked.seed}")
        if study.file.adaptive:
            parts[-1] += ", extended adaptively"
    if any(len(listed) > 1 for listed in study.parameters.listed.values()):
        parts.append("every combination of the levels")
    if asked.cases:
        parts.append(f"the rows of {asked.cases}")
    where = f"; only where {' and '.join(f'({each})' for each in asked.where)}" if asked.where else ""
    return (", crossed with ".join(parts) or "one case") + where


def inputs(study: Study, results: pd.DataFrame) -> list[InputRow]:
    """Return every input. The `source` of one that is the same in all cases is empty."""
    parameters, found = study.parameters, []
    not_inputs = [*LEADING, *study.sought, *study.outputs, *study.derived]
    for name in results.columns.difference(not_inputs, sort=False):
        distinct = results[name].dropna().drop_duplicates()
        values = _values(distinct)
        if limits := parameters.sampled.get(name):
            values = f"{number(limits.min)} to {number(limits.max)}"
            source = "sampled on a log scale" if limits.scale == "log" else "sampled"
        elif scatter := parameters.distributions.get(name):
            values = f"mean {number(scatter.mean)}, CoV {number(100 * scatter.cov)} %"
            source = f"{scatter.distribution} distribution"
        elif name in parameters.derived:
            source = f"= {parameters.derived[name].text}"
        elif len(distinct) == 1 and results[name].notna().all():
            source = ""
        elif name in parameters.listed:
            source = counted(len(distinct), "level")
        else:
            source = "table of cases" if study.table and name in study.table.frame else "material"
        found.append(InputRow(name, unit_of(study, name), values, source))
    return found


def _values(distinct: pd.Series) -> str:
    if pd.api.types.is_numeric_dtype(distinct):
        if len(distinct) > _MOST_LEVELS:
            return f"{number(distinct.min())} to {number(distinct.max())}"
        distinct = distinct.sort_values()
    text = ", ".join(number(each)[:80] for each in distinct[:_MOST_LEVELS])
    if len(distinct) > _MOST_LEVELS:
        text += f" and {len(distinct) - _MOST_LEVELS:,} more"
    return text


def result_columns(study: Study) -> list[str]:
    """Return every result, except where the criteria's cracks start: the stress plots show that."""
    main = [name for name, column in study.outputs.items() if column.main]
    return [*study.sought, *main, *study.file.derived]


def spreads(study: Study, results: pd.DataFrame) -> list[ResultRange]:
    found = []
    for name in result_columns(study):
        values = results.loc[results["status"] == "ok", name].dropna()
        ends = [four_digits(each) for each in values.quantile([0, 0.5, 1])] if len(values) else [""] * 3
        formula = study.derived[name].text if name in study.derived else ""
        found.append(ResultRange(name, unit_of(study, name), formula, len(values), ends))
    return found


def all_rows(study: Study, results: pd.DataFrame) -> tuple[list[str], list[list[str]]] | None:
    """Return the header and the cells of a study that is small enough to print whole."""
    varied, outputs = study.varied, result_columns(study)
    if not 1 < len(results) <= MOST_ROWS or len(varied) + len(outputs) > _MOST_COLUMNS:
        return None
    header = [heading(study, name) for name in [*varied, *outputs]]
    rows = [
        [
            str(row["case"]),
            *(number(row[name])[:80] for name in varied),
            *("" if pd.isna(row[name]) else four_digits(row[name]) for name in outputs),
            "see notes" if row["status"] == "ok" and row["message"] else row["status"],
        ]
        for row in results.to_dict("records")
    ]
    return ["case", *header, "status"], rows


def row_notes(results: pd.DataFrame) -> list[Cause]:
    noted = results.loc[(results["status"] == "ok") & (results["message"] != ""), "message"]
    return group_causes("ok", ((index, note, "") for index, note in noted.items()))


def versions() -> dict[str, str]:
    found = {}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    system = f"{platform.system()} {platform.machine()}"
    return found | {"Python": platform.python_version(), "system": system}
