"""A table of tests: one beam in each row, as study parameters, with the shear force that it reached."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from orchestrator.base.errors import InputError, suggestion
from orchestrator.base.toml import beside
from orchestrator.beams.beam_types import BEAM_TYPES
from orchestrator.beams.loading import FORCES, RATIOS, SPAN
from orchestrator.beams.material_file import BUILT_IN, is_material_file, read_material
from orchestrator.models.beam.columns import column
from orchestrator.models.beam.methods import ALL_PARAMETERS, PARAMETER_UNITS, known_parameters
from orchestrator.pipeline.runner import Run
from orchestrator.study.file.spelling import respell_table
from orchestrator.tables.expressions import RowCondition, filter_rows, parse_conditions
from orchestrator.tables.files import read_table
from orchestrator.validation.bench import Bench
from surrogates.support.spelling import usual_spelling

LOADS = ("test_kN", "crack_kN", "ultimate_kN")
DEFAULT_MATERIAL = "glulam-danielsson"
_CHOICES = {name: each.choices for name, each in ALL_PARAMETERS.items() if each.choices}
_CHOICES["material"] = tuple(name for beam_type in BEAM_TYPES.values() for name in beam_type.presets)

# No method misses a real beam by this factor, and a slip in units is mostly one of 1000.
_IMPLAUSIBLE = 30


@dataclass(frozen=True)
class Specimens:
    """`loads` names the columns of measured shear forces in kN, and `parameters` holds for every row.

    For a user's file, `origin` is its path and the frame is indexed by its lines.
    """

    frame: pd.DataFrame
    model: str
    loads: Sequence[str]
    parameters: Mapping[str, float | str] = field(default_factory=dict)
    origin: str | None = None

    @property
    def inputs(self) -> list[str]:
        known = known_parameters(self.model)
        return [name for name in self.frame if name in known or name == "material"]

    @property
    def credits(self) -> list[str]:
        return (
            [str(each) for each in self.frame["credit"].dropna().unique()] if "credit" in self.frame else []
        )

    @property
    def materials(self) -> list[str]:
        if "material" in self.frame:
            return [*self.frame["material"].unique()]
        return [str(self.parameters["material"])]

    def kinds(self) -> set[str]:
        """Return the kinds of its materials. An unknown name counts as glulam, and is refused in the run."""
        found = set()
        for name in self.materials:
            material = (
                read_material(name, beside(Path(), name)) if is_material_file(name) else BUILT_IN.get(name)
            )
            found.add(material.kind if material else "glulam")
        return found

    def gives(self, name: str) -> bool:
        return name in self.frame or name in self.parameters

    def series(self) -> pd.Series:
        """Return a label for each row. Rows share one if they agree in `series` and in every parameter."""
        frame = self.frame
        names = frame["series"].map(_word) if "series" in frame else pd.Series("", frame.index)
        labels = {}
        for name, rows in frame.groupby(names, sort=False):
            varied = [each for each in self.inputs if rows[each].nunique(dropna=False) > 1]
            for index, values in zip(rows.index, rows[varied].to_numpy(object), strict=True):
                parts = [f"{key}={_word(value)}" for key, value in zip(varied, values, strict=True)]
                labels[index] = " ".join([str(name), *parts]).strip() or "all"
        return pd.Series(labels).reindex(frame.index)

    def require(self, column: str) -> None:
        if column not in self.frame:
            raise InputError(
                f"{self.origin}: there is no column '{column}'. {suggestion(column, self.frame)}"
            )

    def run(self, bench: Bench, name: str, criteria: Sequence[str]) -> pd.DataFrame:
        """Return the results, indexed like the frame."""
        return bench.run(name, self.model, criteria, self.frame, self.parameters, self.origin)


def _word(cell: float | str) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else "" if pd.isna(cell) else f"{cell:.12g}"


def read_specimens(
    path: Path, columns: Sequence[str] = (), settings: Sequence[str] = (), where: Sequence[str] = ()
) -> Specimens:
    """Read a user's tests. `settings` and `where` are the NAME=VALUE texts of --set and --where."""
    conditions, parameters = parse_conditions(where), _parameters(settings)
    frame = _read_rows(path, columns, conditions)
    loads = _load_columns(frame, columns, path)
    if twice := parameters.keys() & set(frame):
        raise InputError(f"{path}: '{twice.pop()}' is both a column and given with --set. Keep one.")
    frame = respell_table(frame, _CHOICES)
    if "material" in frame:  # The study that runs the tests looks for files in the current folder.
        files = {name: str(beside(path.parent, name)) for name in frame["material"] if is_material_file(name)}
        frame["material"] = frame["material"].map(lambda name: files.get(name, name))
    else:
        parameters = {"material": DEFAULT_MATERIAL} | parameters
    tests = Specimens(frame, "", loads, parameters, str(path))
    return replace(tests, model=_model(tests))


def _read_rows(path: Path, columns: Sequence[str], conditions: Sequence[RowCondition]) -> pd.DataFrame:
    """Return the rows that meet the conditions, indexed by their lines."""
    labels = [*(condition.column for condition in conditions), "series", "material", "credit"]
    expected = dict.fromkeys(labels, "") | PARAMETER_UNITS
    if taken := expected.keys() & set(columns):
        raise InputError(f"--column names the measured shear force, and '{taken.pop()}' is something else.")
    table = read_table(path, expected | dict.fromkeys([*LOADS, *columns], "kN"), labels, columns)
    if table.frame.empty:
        raise InputError(f"{path}: the table has no rows.")
    return filter_rows(table.frame.set_axis(table.lines), conditions, path)


def _load_columns(frame: pd.DataFrame, asked: Sequence[str], path: Path) -> list[str]:
    """Return the checked columns of measured shear forces: those asked for, or the usual ones with values."""
    loads = list(dict.fromkeys(asked)) or [name for name in LOADS if name in frame]
    if not loads:
        raise InputError(
            f"{path}: no column holds the measured shear force. Name it {', '.join(LOADS[:-1])} or "
            f"{LOADS[-1]}, or give its name with --column."
        )
    filled = []
    for name in loads:
        if name not in frame:
            raise InputError(f"{path}: there is no column '{name}'. {suggestion(name, frame)}")
        for line, cell in frame[name].dropna().items():
            if isinstance(cell, str) or not 1e-9 < cell < 1e9:
                raise InputError(
                    f"{path}, line {line}: {name} must be a positive number, not '{cell}'. "
                    "Correct the cell, or empty it to leave the test out."
                )
        if frame[name].notna().any():
            filled.append(name)
        elif asked:
            raise InputError(f"{path}: the column {name} is empty in the chosen rows.")
    if not filled:
        raise InputError(f"{path}: the column {loads[0]} is empty in the chosen rows.")
    return filled


def _parameters(settings: Sequence[str]) -> dict[str, float | str]:
    parameters: dict[str, float | str] = {}
    for setting in settings:
        name, _, text = map(str.strip, setting.partition("="))
        if not name or not text:
            raise InputError(f"--set takes NAME=VALUE, not '{setting}'.")
        if name != "material" and name not in ALL_PARAMETERS:
            raise InputError(
                f"--set: no model has '{name}'. {suggestion(name, [*ALL_PARAMETERS, 'material'])}"
            )
        if name in parameters:
            raise InputError(f"--set gives '{name}' twice.")
        if name in _CHOICES:
            parameters[name] = usual_spelling(text, _CHOICES[name])
            continue
        try:
            parameters[name] = number = float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise InputError(f"--set {name} takes a number with a decimal point and no unit, not '{text}'.")
    return parameters


def _model(tests: Specimens) -> str:
    """The material tells an I-joist from glulam, and `notch_depth` a notch from a hole."""
    joists = {kind == "ijoist" for kind in tests.kinds()}
    if joists == {True, False}:
        raise InputError(f"{tests.origin}: the table mixes I-joists with other materials. Use --where.")
    return "ijoist" if joists == {True} else "notch" if tests.gives("notch_depth") else "glulam"


def cautions(tests: Specimens, run: Run, methods: Sequence[str]) -> list[str]:
    """Return warnings on the table. A load that cannot belong to its beam raises InputError."""
    results = run.results.set_axis(tests.frame.index)
    predicted = results[[column("shear", method) for method in methods]].dropna(how="all").median(axis=1)
    for load in tests.loads:
        ratios = tests.frame[load].astype(float) / predicted
        for line in ratios.index[(ratios > _IMPLAUSIBLE) | (ratios < 1 / _IMPLAUSIBLE)]:
            raise InputError(
                f"{tests.origin}, line {line}: {load} is {tests.frame[load][line]:g} kN, but the beam takes "
                f"about {predicted[line]:.3g} kN. Give loads in kN and sizes in mm, or state their units in "
                "the header, as in 'depth [m]'."
            )
    found = [f"{doubt}." for doubt in run.doubts[:5]]
    read = {*tests.inputs, *tests.loads, "series", "credit"}
    if unread := [name for name in tests.frame if name not in read]:
        found.append(f"Columns that the model does not read: {', '.join(unread)}.")
    if tests.model != "notch" and not any(map(tests.gives, (*RATIOS, *FORCES, *SPAN))):
        found.append("No moment is given, so the beams are computed with moment_ratio = 0.")
    return found
