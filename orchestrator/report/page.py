"""report.html: one file that needs no network and no script, and prints on A4."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from orchestrator.base.causes import Cause
from orchestrator.criteria.method import is_after_cracking
from orchestrator.models.beam.columns import caveats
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
from orchestrator.report.stress import StressPlots, crack_place, draw_stresses
from orchestrator.report.svg import data_url
from orchestrator.study.comparison import RuleRatios
from orchestrator.study.study import Study
from surrogates.pages import page_environment

if TYPE_CHECKING:
    from orchestrator.charts.data import DrawnChart
    from orchestrator.report.fits import FitSection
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


class Pictures(NamedTuple):
    """The parts of the report that take long to draw."""

    stresses: list[StressPlots | None]  # of each case that is shown
    fits: "list[FitSection]"


def draw_pictures(cases: Sequence[ShownCase], fits: "Mapping[str, Fit]") -> Pictures:
    stresses = [draw_stresses(case, case.solved.field) if case.solved.field else None for case in cases]
    if not fits:
        return Pictures(stresses, [])
    from orchestrator.report.fits import fit_section  # matplotlib is slow to import.

    return Pictures(stresses, [fit_section(fit) for fit in fits.values()])


def report_html(
    study: Study,
    results: pd.DataFrame,
    progress: Progress,
    *,
    cases: Sequence[ShownCase],
    finer: Mapping[int, FinerMesh],
    pictures: Pictures,
    charts: "Mapping[str, DrawnChart]",
    lookups: Sequence[LookupTable],
    compared: "Sequence[tuple[RuleRatios, DrawnChart | None]]",
    problems: Sequence[str],
    notes: Sequence[str],
) -> str:
    """`finer` has the load factors of the `cases` on a finer mesh, by their numbers."""
    scatter = None
    if study.parameters.distributions:
        from orchestrator.report.scatter import scatter_section  # matplotlib is slow to import.

        scatter = scatter_section(study, results)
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
        cases=[_case(study, results, *each) for each in zip(cases, pictures.stresses, strict=True)],
        lookups=lookups,
        compared=[_compared(study, results, *each) for each in compared],
        fits=pictures.fits,
        charts=[shown_chart(name, drawn) for name, drawn in charts.items()],
        comparisons=comparisons,
        gaps=gaps,
        tolerance=MESH_TOLERANCE,
        after_cracking=[method.name for method in study.model.methods if is_after_cracking(method)],
        caveats=caveats(study.outputs, results),
        problems=problems,
        notes=notes,
    )


def _case(study: Study, results: pd.DataFrame, case: ShownCase, plots: StressPlots | None) -> dict[str, Any]:
    row = results.iloc[case.number - 1]
    return {
        "case": case,
        "row": row,
        "settings": [(name, tables.number(row[name]), tables.unit_of(study, name)) for name in study.varied],
        "drawing": beam_drawing(case.solved.beam),
        "words": describe(case.solved.beam),
        "plots": plots,
        "places": {name: crack_place(case, name) for name in case.solved.outcomes},
    }


def _compared(
    study: Study, results: pd.DataFrame, ratios: RuleRatios, chart: "DrawnChart | None"
) -> dict[str, Any]:
    """Return the statistics of a [[compare]], its map, and its worst cases inside the limits and outside."""
    spec, statistics, worst = ratios.spec, [], []
    names = [*study.varied, *study.sought, spec.rule, spec.against]
    for within, place, count in ((True, "inside", 5), (False, "outside", 3)):
        row = ratios.statistics(within)
        if row["cases"]:
            cov = "" if pd.isna(row["cov"]) else f"{row['cov']:.1%}"
            numbers = [f"{row['mean']:.3f}", cov, f"{row['max']:.3f}", f"{row['share_over_1']:.0%}"]
            statistics.append([place, f"{row['cases']:,}", *numbers])
        for index, ratio in ratios.highest(within, count).items():
            cells = [tables.number(results.loc[index, name])[:80] for name in names]
            worst.append([index + 1, place, *cells, f"{ratio:.3f}"])
    header = ["case", "limits", *(tables.heading(study, name) for name in names), "ratio"]
    shown = shown_chart(spec.name, chart) if chart else None
    return {"ratios": ratios, "statistics": statistics, "worst": (header, worst), "map": shown}


def shown_chart(name: str, drawn: "DrawnChart") -> dict[str, Any]:
    files = {file.suffix: file for file in drawn.files}
    kind, file = "svg+xml", files[".svg"]
    if file.stat().st_size > max(_LARGEST_SVG, files[".png"].stat().st_size):
        kind, file = "png", files[".png"]
    url = data_url(file.read_bytes(), kind)
    return {"name": name, "url": url, "notes": drawn.notes, "caption": drawn.caption}
