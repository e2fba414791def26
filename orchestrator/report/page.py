"""report.html: one file that needs no network and no script, and prints on A4."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd

from orchestrator.batch.status import Snapshot
from orchestrator.report import tables
from orchestrator.report.beam import describe, draw_beam
from orchestrator.report.cases import MESH_TOLERANCE, Refined, RepresentativeCase, compare
from orchestrator.report.stress import crack_place, draw_stresses
from orchestrator.report.svg import data_url
from orchestrator.study.study import Study

if TYPE_CHECKING:
    from orchestrator.charts.data import Drawn
    from surrogates import Fit

_LARGEST_SVG = 250_000  # bytes

_RULE = "as reported in a secondary source; check it against the standard in force"
_MAKER = "The maker's rule as Hermelin 2006 reports it; a characteristic value"
MEANINGS = {
    "pfm": "Probabilistic fracture mechanics (Danielsson and Gustafsson 2011); the mean capacity",
    "mean_stress": "The stress, averaged over a length given by the fracture energy, reaches the strength",
    "initial_crack": "A meshed crack, of a length given by the fracture energy, starts to grow",
    "point_stress": "The largest local stress reaches the strength",
    "point_stress_tension": "The largest local tension across the grain reaches the strength",
    "weibull": "Weakest-link theory on the local stresses; the mean capacity",
    "weibull_tension": "Weakest-link theory on the tension across the grain; the mean capacity",
    "beam_theory": "Fracture mechanics in beam theory (Danielsson and Gustafsson 2015)",
    "din_na": f"The rule of the German national annex, {_RULE}",
    "onorm": f"The rule of the Austrian national annex, {_RULE}",
    "enbr": f"The enBR rule, {_RULE}",
    "gustafsson": "Gustafsson's equation for an end notch",
    "eurocode": f"The end-notch rule of EN 1995-1-1:2004, {_RULE}",
    "hermelin": "The equation of Hermelin 2006, whose author does not recommend it for design",
    **dict.fromkeys(("swelite", "forestia", "finnjoist"), _MAKER),
}


class Page:
    """Everything is drawn at once, so that the spot check can still be running; `html` adds it."""

    def __init__(
        self,
        study: Study,
        results: pd.DataFrame,
        snapshot: Snapshot,
        cases: Sequence[RepresentativeCase],
        fits: "Mapping[str, Fit]",
        charts: "Mapping[str, Drawn]",
    ) -> None:
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("orchestrator.report", ""),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.filters["thousands"] = "{:,}".format
        self._template, self._cases = environment.get_template("report.html.j2"), cases
        self._content = {
            "study": study,
            "snapshot": snapshot,
            "today": date.today().isoformat(),
            "meanings": MEANINGS,
            "design": tables.design(study),
            "inputs": tables.inputs(study, results),
            "spreads": tables.spreads(study, results),
            "all_rows": tables.all_rows(study, results),
            "row_notes": tables.row_notes(results),
            "versions": tables.versions(),
            "cases": [_case(study, results, case) for case in cases],
            "fits": _fits(fits),
            "charts": [_chart(name, drawn) for name, drawn in charts.items()],
        }

    def html(self, checks: Mapping[int, Refined], problems: Sequence[str], notes: Sequence[str]) -> str:
        comparisons, gaps = compare(self._cases, checks)
        return self._template.render(
            **self._content,
            comparisons=comparisons,
            gaps=gaps,
            tolerance=MESH_TOLERANCE,
            problems=problems,
            notes=notes,
        )


def _case(study: Study, results: pd.DataFrame, case: RepresentativeCase) -> dict[str, Any]:
    row = results.iloc[case.number - 1]
    return {
        "case": case,
        "row": row,
        "settings": [(name, tables.number(row[name]), tables.unit_of(study, name)) for name in study.varied],
        "drawing": draw_beam(case.beam),
        "words": describe(case.beam),
        "plots": draw_stresses(case, case.field) if case.field else None,
        "places": {name: crack_place(case, name) for name in case.outcomes},
    }


def _fits(fits: "Mapping[str, Fit]") -> list[Any]:
    if not fits:
        return []
    from orchestrator.report.fits import fit_section

    return [fit_section(fit) for fit in fits.values()]


def _chart(name: str, drawn: "Drawn") -> dict[str, Any]:
    files = {file.suffix: file for file in drawn.files}
    kind, file = "svg+xml", files[".svg"]
    if file.stat().st_size > max(_LARGEST_SVG, files[".png"].stat().st_size):
        kind, file = "png", files[".png"]
    return {"name": name, "url": data_url(file.read_bytes(), kind), "notes": drawn.notes}
