"""Solves one beam from Python, and shows its stresses."""

import base64
import warnings
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from orchestrator.api.studies import FileOrDict, Folder, as_study, running
from orchestrator.base.arrays import Floats
from orchestrator.base.errors import HolebeamError, InputError, suggestion
from orchestrator.criteria.judging import as_governed
from orchestrator.criteria.method import Criterion, Outcome, Stressed, is_after_cracking
from orchestrator.criteria.stresses.hole_edge import first_principal
from orchestrator.fem.beam import ModelledBeam
from orchestrator.models.beam.columns import LOADS, QUANTITIES, column
from orchestrator.models.computation import SolvedBeam
from orchestrator.study.cases import build_cases, design_points
from orchestrator.study.study import Study

if TYPE_CHECKING:
    from orchestrator.report.stress_figure import StressFigure

_LABELS = {
    "sigma_x": "Stress along the grain [MPa]",
    "sigma_y": "Stress across the grain [MPa]",
    "tau": "Shear stress [MPa]",
    "sigma_1": "First principal stress [MPa]",
    "utilisation": "Utilisation",
}
_SYMBOLS = {"load_factor": "load factor", "shear": "V", "point_load": "P"}


@dataclass(frozen=True, repr=False)
class BeamResult:
    """One solved case. `results` is its row of results.csv: inputs, capacities and `message`."""

    results: pd.Series
    _study: Study
    _solved: SolvedBeam | None

    def plot(
        self, quantity: str = "sigma_y", criterion: str | None = None, hole: int | None = None
    ) -> "StressFigure":
        """Return a matplotlib Figure of sigma_x, sigma_y, tau, sigma_1 or utilisation near the holes.

        The beam carries the forces that the study gives. Without any, it is loaded to its capacity by
        `criterion`, by default the first that has one. A ring marks where that criterion's crack starts.
        Of several [[hole]], the one that cracks is shown with its neighbours, or else number `hole`.
        The quantity "cracks" shows those of crack_growth or failure, and the load while they grow.
        """
        from orchestrator.report.cracks import crack_figure
        from orchestrator.report.stress_figure import stress_figure

        solved = self._solved
        if solved is None or solved.field is None:
            raise InputError("There are no stresses to plot. They need a criterion such as pfm.")
        if quantity == "cracks":
            if figure := crack_figure(solved, f"Case {self.results['case']}"):
                return figure
            raise InputError("There are no cracks to plot. They need the criterion crack_growth or failure.")
        if quantity not in _LABELS:
            raise InputError(
                f"There is no quantity '{quantity}'. {suggestion(quantity, [*_LABELS, 'cracks'])}"
            )
        chosen = _criterion(solved, criterion)
        outcome = solved.outcomes[chosen.name]
        if column("load_factor", chosen.name) in self.results.dropna():
            factor, title = 1.0, "Under the given forces"
        else:
            factor, title = outcome.factor or 0.0, f"At the capacity by {chosen.name}: {self._loads(chosen)}"
        if is_after_cracking(chosen):
            title += ", but without the cracks"
        state = Stressed(as_governed(solved.beam, outcome), solved.field, None, self.results.to_dict())
        values = _nodal_values(quantity, state, chosen, factor, outcome.factor or 0.0)
        return stress_figure(
            state, values, outcome, _LABELS[quantity], title, _hole_index(solved.beam, outcome, hole)
        )

    def describe(self) -> str:
        """Return the case in words: the inputs that vary, the results, and where each crack starts."""
        from orchestrator.report.cases import ShownCase
        from orchestrator.report.stress import crack_place
        from orchestrator.report.tables import number, unit_of

        study, row = self._study, self.results
        inputs = [
            f"{name} = {number(row[name])} {unit_of(study, name)}".strip()
            for name in [*study.varied, *study.sought]
        ]
        lines = [f"Case {row['case']}: {', '.join(inputs)}".removesuffix(": "), *self._lines()]
        if solved := self._solved:
            origin = "notch's corner" if solved.beam.shape.notch else "hole's centre"
            for name in solved.outcomes:
                if place := crack_place(ShownCase(row["case"], "", solved), name):
                    lines.append(f"By {name} the crack starts at {place}, from the {origin}.")
        return "\n".join(lines)

    def _loads(self, criterion: Criterion) -> str:
        texts = []
        for quantity in LOADS:
            value, unit = self.results.get(column(quantity, criterion.name)), QUANTITIES[quantity].unit
            if pd.notna(value):
                texts.append(f"{_SYMBOLS[quantity]} = {value:.4g} {unit}".removesuffix(" -"))
        return ", ".join(texts)

    def _lines(self) -> list[str]:
        names = [name for name, each in self._study.outputs.items() if each.main]
        lines = [f"{name} = {self.results[name]:.4g}" for name in [*names, *self._study.derived]]
        if basis := self._study.model.basis(names, self.results.to_frame().T):
            lines.append(basis)
        if self.results["message"]:
            lines.append(f"Note: {self.results['message']}")
        return lines

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        text = f"<p>{'<br>'.join(map(escape, self._lines()))}</p>"
        try:
            figure = self.plot(_usual_quantity(self.results))
        except InputError:
            return text
        picture = base64.b64encode(figure._repr_png_()).decode()
        return f'{text}<img alt="The stresses" src="data:image/png;base64,{picture}">'


def solve(
    study: FileOrDict, out: Folder = None, *, solver: str | None = None, timeout: float | None = None
) -> BeamResult:
    """Compute a study of one case, given as a file or a dict. A dict without `out` leaves no file behind.

    A beam that cannot exist raises InputError, and a solve that fails HolebeamError. A note on the result
    gives a warning.
    """
    checked = as_study(study)
    if (count := len(build_cases(checked, design_points(checked)))) > 1:
        raise InputError(f"{checked.origin.label} has {count:,} cases, but solve takes one. Use run.")
    with running(checked, out, solver=solver, timeout=timeout, jobs=1, in_process=True) as finished:
        row = finished.results.iloc[0]
        if row["status"] != "ok":
            error = InputError if row["status"] == "invalid" else HolebeamError
            raise error(f"{checked.origin.label}: {row['message']}.")
        if row[checked.sought].isna().any():
            raise InputError(f"{checked.origin.label}: {row['message']}.")
        solved = finished.computation.solved_beam(0)
    if row["message"]:
        warnings.warn(row["message"], stacklevel=2)
    return BeamResult(row, checked, solved)


def case_figure(
    beam: BeamResult, quantity: str | None, criterion: str | None, hole: int | None, ranked_by: str | None
) -> "StressFigure | None":
    """Return the plot under the case's number and inputs, or None if it has no stresses at a capacity.

    A case that was chosen by the load of a criterion is shown at that load.
    """
    solved = beam._solved
    usable = [each.name for each in solved.criteria if solved.outcomes[each.name].factor] if solved else []
    if not usable:
        return None
    by_column = {column(load, name): name for name in usable for load in LOADS}
    criterion = criterion or by_column.get(ranked_by or "")
    figure = beam.plot(quantity or _usual_quantity(beam.results), criterion, hole)
    figure.set_figheight(figure.get_figheight() + 0.5)
    figure.suptitle(beam.describe().splitlines()[0], wrap=True, parse_math=False, fontsize="medium")
    return figure


def _usual_quantity(row: pd.Series) -> str:
    """Return the stress that cracks this kind of beam."""
    return "sigma_1" if "web_thickness" in row else "sigma_y"


def _criterion(solved: SolvedBeam, name: str | None) -> Criterion:
    """Return the criterion of this name, or else the first, of those that give a capacity."""
    usable = {each.name: each for each in solved.criteria if solved.outcomes[each.name].factor}
    if not usable:
        raise InputError("No criterion gives this beam a capacity to load it to. Read results['message'].")
    if name is None:
        return next(iter(usable.values()))
    if name not in usable:
        raise InputError(f"'{name}' is no criterion with a capacity here. {suggestion(name, usable)}")
    return usable[name]


def _hole_index(beam: ModelledBeam, outcome: Outcome, number: int | None) -> int:
    if number is None:
        return beam.shape.nearest(outcome.x or 0.0)
    numbers = [beam.hole_number(index) for index in range(len(beam.shape.holes))]
    if number not in numbers:
        raise InputError(f"There is no hole {number!r}. The beam has {len(numbers)}, counted from 1.")
    return numbers.index(number)


def _nodal_values(
    quantity: str, state: Stressed, criterion: Criterion, factor: float, capacity: float
) -> Floats:
    if quantity == "utilisation":
        values = criterion.utilisation(state, factor, capacity)
        if values is None:
            raise InputError(f"{criterion.name} has no utilisation at single points.")
        return values
    stress = factor * state.nodal_stress
    if quantity == "sigma_1":
        return np.asarray(first_principal(stress))
    return stress[:, ("sigma_x", "sigma_y", "tau").index(quantity)]
