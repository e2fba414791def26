"""report.html: one file that needs no network and no script, and prints on A4."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

import jinja2
import pandas as pd

from orchestrator.base.causes import Cause
from orchestrator.report import tables
from orchestrator.report.cases import MESH_TOLERANCE, Refined, ShownCase, compare, describe, draw_beam
from orchestrator.report.lookup import LookupTable
from orchestrator.report.stress import crack_place, draw_stresses
from orchestrator.report.svg import data_url
from orchestrator.study.study import Study

if TYPE_CHECKING:
    from orchestrator.charts.data import Drawn
    from surrogates import Fit

_LARGEST_SVG = 250_000  # bytes


def page_template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("orchestrator.report", "pages"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["thousands"] = "{:,}".format
    environment.filters["number"] = tables.number
    return environment.get_template(name)


class Progress(NamedTuple):
    """How far the run came."""

    solver: str
    tally: str
    counts: Mapping[str, int]  # of the cases, by status
    causes: Sequence[Cause]


class Page:
    def __init__(
        self,
        study: Study,
        results: pd.DataFrame,
        progress: Progress,
        cases: Sequence[ShownCase],
        fits: "Mapping[str, Fit]",
        charts: "Mapping[str, Drawn]",
        lookups: Sequence[LookupTable] = (),
    ) -> None:
        self._template, self._cases = page_template("report.html.j2"), cases
        self._content = {
            "study": study,
            "progress": progress,
            "today": date.today().isoformat(),
            "design": tables.design(study),
            "inputs": tables.inputs(study, results),
            "spreads": tables.spreads(study, results),
            "scatter": _scatter(study, results),
            "all_rows": tables.all_rows(study, results),
            "row_notes": tables.row_notes(results),
            "versions": tables.versions(),
            "cases": [_case(study, results, case) for case in cases],
            "lookups": lookups,
            "fits": _fits(fits),
            "charts": [shown_chart(name, drawn) for name, drawn in charts.items()],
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


def _case(study: Study, results: pd.DataFrame, case: ShownCase) -> dict[str, Any]:
    row = results.iloc[case.number - 1]
    return {
        "case": case,
        "row": row,
        "settings": [(name, tables.number(row[name]), tables.unit_of(study, name)) for name in study.varied],
        "drawing": draw_beam(case.solved.beam),
        "words": describe(case.solved.beam),
        "plots": draw_stresses(case, case.solved.field) if case.solved.field else None,
        "places": {name: crack_place(case, name) for name in case.solved.outcomes},
    }


def _scatter(study: Study, results: pd.DataFrame) -> dict[str, Any] | None:
    if not study.parameters.distributions:
        return None
    from orchestrator.report.scatter import scatter_section

    return scatter_section(study, results)


def _fits(fits: "Mapping[str, Fit]") -> list[Any]:
    if not fits:
        return []
    from orchestrator.report.fits import fit_section

    return [fit_section(fit) for fit in fits.values()]


def shown_chart(name: str, drawn: "Drawn") -> dict[str, Any]:
    files = {file.suffix: file for file in drawn.files}
    kind, file = "svg+xml", files[".svg"]
    if file.stat().st_size > max(_LARGEST_SVG, files[".png"].stat().st_size):
        kind, file = "png", files[".png"]
    url = data_url(file.read_bytes(), kind)
    return {"name": name, "url": url, "notes": drawn.notes, "caption": drawn.caption}
