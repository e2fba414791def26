"""explorer.html: the table of results with a plot, filters and a sketch of each beam, in one file."""

import base64
import json
import zlib
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.beams.member import Point
from orchestrator.beams.statics import SegmentLoad
from orchestrator.fem.beam import ModelledBeam
from orchestrator.report.cases import describe
from orchestrator.report.drawing import mm
from orchestrator.report.drawing_parts import draw_elevation, draw_loads, draw_supports, height_of_loads
from orchestrator.report.page import PAGES
from orchestrator.report.svg import Canvas
from orchestrator.report.tables import heading, result_columns
from orchestrator.study.basis import basis_of
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from orchestrator.tables.files import csv_cells, table_text
from surrogates.pages import with_plotly

MOST_CASES = 20_000
MOST_BYTES = 9_500_000  # of the packed cases. With plotly.js, the page then stays under 15 MB.
_WIDTH, _MARGIN, _TALLEST, _BELOW = 480, 75, 110, 34  # of a sketch, in pixels


def explorer_html(study: Study, results: StudyResults) -> bytes:
    table, count = results.table, MOST_CASES
    while True:
        rows = thinned(table, count)
        packed = _packed(study, table.iloc[rows], results.computation.beam)
        if len(packed) <= MOST_BYTES or count == 0:
            break
        count = int(0.95 * min(count, len(rows)) * MOST_BYTES / len(packed))
    page = PAGES.get_template("explorer.html.j2").render(
        title=study.file.title or f"Parameter study: {study.file.model}",
        name=study.origin.name,
        basis=basis_of(study, results, result_columns(study)),
        counts=table["status"].value_counts(),
        kept=table["status"].iloc[rows].value_counts(),
        data=packed,
    )
    return with_plotly(page)


def thinned(table: pd.DataFrame, count: int) -> np.ndarray:
    """Return the positions of about `count` rows, always the same ones.

    First come the lowest and highest of each column and a row of each status. Rows that are not ok may then
    take half of the room. The rest is drawn at random, because every n-th row of a grid would miss levels.
    """
    if len(table) <= count:
        return np.arange(len(table))
    table = table.reset_index(drop=True)
    is_ok = (table["status"] == "ok").to_numpy()
    numbers = table.select_dtypes("number")[is_ok].dropna(axis=1, how="all")
    first = [*table["status"].drop_duplicates().index]
    if not numbers.empty:
        first += [*numbers.idxmin(), *numbers.idxmax()]
    shuffled = np.random.default_rng(0).permutation(len(table))
    failed = shuffled[table["status"].to_numpy()[shuffled] == "failed"]
    not_ok = pd.unique(np.concatenate([failed, shuffled[~is_ok[shuffled]]]))
    ranked = pd.unique(np.concatenate([first, not_ok[: count // 2], shuffled[is_ok[shuffled]], not_ok]))
    return np.sort(ranked[: max(count, len(set(first)))])


def _packed(study: Study, table: pd.DataFrame, beam_of: Callable[[int], ModelledBeam | None]) -> str:
    """Return the cases as compressed JSON in base64, in which no text of the user's can end a script."""
    results = result_columns(study)
    main = ["case", "status", *study.varied, *results, "message"]
    content = {
        "count": len(table),
        "header": table_text(table.iloc[:0]),
        "columns": [_column(study, str(name), values) for name, values in table.items()],
        "main": list(dict.fromkeys(main)),
        "inputs": study.varied,
        "results": results,
        **_sketches([beam_of(index) for index in table.index]),
    }
    return base64.b64encode(zlib.compress(json.dumps(content, separators=(",", ":")).encode(), 3)).decode()


def _column(study: Study, name: str, values: pd.Series) -> dict[str, Any]:
    """`cells` are those of results.csv, and `texts` hold its text as it was typed. One may stand for all."""
    if values.nunique(dropna=False) == 1:
        values = values.iloc[:1]
    column = {"name": name, "heading": heading(study, name), "cells": csv_cells(values), "isNumber": True}
    if values.dtype.kind not in "iuf":
        filled = values.dropna().tolist()
        # The one bad cell of an invalid case does not turn a column of numbers into text.
        column["isNumber"] = 2 * sum(type(each) in (int, float) for each in filled) > len(filled)
        column["texts"] = [each if isinstance(each, str) else None for each in values.tolist()]
    return column


class _ListingCanvas(Canvas):
    """Lists its parts and writes no markup, so that thousands of beams are quick and share what is alike."""

    def __init__(self, origin: Point, scale: float) -> None:
        super().__init__(origin, scale)
        self.listed: list[tuple[Any, ...]] = []

    def add(self, tag: str, style: str, text: str = "", **attributes: float | str) -> None:
        values = [each if isinstance(each, str) else round(each, 1) for each in attributes.values()]
        self.listed.append((tag, style, text, *zip(attributes, values, strict=True)))


def _sketches(beams: list[ModelledBeam | None]) -> dict[str, Any]:
    """Return the distinct sketches and their distinct parts, and each case's sketch and caption."""
    by_look: dict[Hashable, int] = {}
    parts: dict[tuple[Any, ...], int] = {}
    sketches: list[dict[str, Any]] = []
    of_cases: list[list[int | str]] = []
    for beam in beams:
        if beam is None:
            of_cases.append([])
            continue
        number = by_look.setdefault(_look(beam), len(by_look))
        if number == len(sketches):
            listed, height = _sketch(beam)
            numbers = [parts.setdefault(part, len(parts)) for part in listed]
            sketches.append({"box": f"0 0 {_WIDTH} {height:.0f}", "parts": numbers})
        of_cases.append([number, f"To scale, {mm(beam.depth)} mm deep. {describe(beam)}"])
    return {"beams": of_cases, "sketches": sketches, "parts": list(parts)}


def _look(beam: ModelledBeam) -> Hashable:
    """Segments of one shape look alike at any size, if the forces on their faces have the same senses."""
    member = beam.member
    if member.is_whole_beam:
        return member, *beam.loading.senses
    faces = [
        load.at(x)
        for load in member.loads
        if isinstance(load, SegmentLoad)
        for x in (member.left, member.right)
    ]
    signs = [
        int(force > 0) - int(force < 0) for N, V, M in faces for force in (N, V, round(M / (abs(V) or 1), 6))
    ]
    return beam.shape, *beam.loading.senses, *signs


def _sketch(beam: ModelledBeam) -> tuple[list[tuple[Any, ...]], float]:
    """Return the parts of the elevation, to scale, and its height in pixels."""
    member = beam.member
    scale = min((_WIDTH - 2 * _MARGIN) / (member.right - member.left), _TALLEST / beam.depth)
    middle, top = (member.left + member.right) / 2, height_of_loads(member)
    canvas = _ListingCanvas((_WIDTH / 2 - scale * middle, top + scale * beam.depth / 2), scale)
    draw_elevation(canvas, member, beam.loading.senses[: len(member.holes)])
    draw_supports(canvas, member)
    draw_loads(canvas, member, "" if beam.loading.forces_given else "P")
    return canvas.listed, top + scale * beam.depth + _BELOW
