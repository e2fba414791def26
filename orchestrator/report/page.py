"""report.html: one file that needs no network and no script, and prints on A4."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from orchestrator.base.causes import Cause
from orchestrator.report import tables
from orchestrator.report.cases import (
    MESH_TOLERANCE,
    FinerMesh,
    ShownCase,
    beam_drawing,
    compare_meshes,
    describe,
)
from orchestrator.report.lookup import LookupTable
from orchestrator.report.pages import page_environment
from orchestrator.report.stress import crack_place, draw_stresses
from orchestrator.report.svg import data_url
from orchestrator.study.study import Study

if TYPE_CHECKING:
    from orchestrator.charts.data import Drawn
    from surrogates import Fit

_LARGEST_SVG = 250_000  # bytes
PAGES = page_environment("orchestrator.report.pages")
PAGES.filters.update(thousands="{:,}".format, number=tables.number)


class Progress(NamedTuple):
    """How far the run came."""

    solver: str
    tally: str
    counts: Mapping[str, int]  # of the cases, by status
    causes: Sequence[Cause]


def report_html(
    study: Study,
    results: pd.DataFrame,
    progress: Progress,
    *,
    cases: Sequence[ShownCase],
    finer: Mapping[int, FinerMesh],
    fits: "Mapping[str, Fit]",
    charts: "Mapping[str, Drawn]",
    lookups: Sequence[LookupTable],
    problems: Sequence[str],
    notes: Sequence[str],
) -> str:
    """`finer` has the load factors of the `cases` on a finer mesh, by their numbers."""
    scatter, fit_sections = None, []
    # These two sections need matplotlib, which takes longer to import than the rest takes to make.
    if study.parameters.distributions:
        from orchestrator.report.scatter import scatter_section

        scatter = scatter_section(study, results)
    if fits:
        from orchestrator.report.fits import fit_section

        fit_sections = [fit_section(fit) for fit in fits.values()]
    comparisons, gaps = compare_meshes(cases, finer)
    return PAGES.get_template("report.html.j2").render(
        study=study,
        progress=progress,
        today=date.today().isoformat(),
        design=tables.design(study),
        inputs=tables.inputs(study, results),
        spreads=tables.spreads(study, results),
        scatter=scatter,
        all_rows=tables.all_rows(study, results),
        row_notes=tables.row_notes(results),
        versions=tables.versions(),
        cases=[_case(study, results, case) for case in cases],
        lookups=lookups,
        fits=fit_sections,
        charts=[shown_chart(name, drawn) for name, drawn in charts.items()],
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
        "drawing": beam_drawing(case.solved.beam),
        "words": describe(case.solved.beam),
        "plots": draw_stresses(case, case.solved.field) if case.solved.field else None,
        "places": {name: crack_place(case, name) for name in case.solved.outcomes},
    }


def shown_chart(name: str, drawn: "Drawn") -> dict[str, Any]:
    files = {file.suffix: file for file in drawn.files}
    kind, file = "svg+xml", files[".svg"]
    if file.stat().st_size > max(_LARGEST_SVG, files[".png"].stat().st_size):
        kind, file = "png", files[".png"]
    url = data_url(file.read_bytes(), kind)
    return {"name": name, "url": url, "notes": drawn.notes, "caption": drawn.caption}


class Page:
    """`report_html` in two steps, as the run still calls it."""

    def __init__(self, study: Study, results: pd.DataFrame, progress: Progress, *parts: Any) -> None:
        self._start = study, results, progress
        self._parts = dict(zip(("cases", "fits", "charts", "lookups"), parts, strict=True))

    def html(self, finer: Mapping[int, FinerMesh], problems: Sequence[str], notes: Sequence[str]) -> str:
        return report_html(*self._start, **self._parts, finer=finer, problems=problems, notes=notes)
