"""The page of a chart: title, panels, legends and the remarks beneath."""

import math
import re
import textwrap
from collections.abc import Callable
from typing import Any

from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text

from orchestrator.charts import style
from orchestrator.charts.data import Plot
from orchestrator.charts.painter import Painter
from orchestrator.charts.words import ColumnWords
from orchestrator.study.file.chart_spec import ChartSpec, formulas

_FILLER = "\U000f0000"  # a letter of Unicode's private area, as are the ones after it

MARGIN = 0.08  # inches


class Lettering:
    """Breaks a chart's texts into lines. Only formulas in the user's own labels become mathematics."""

    def __init__(self, spec: ChartSpec) -> None:
        self._math = spec.math
        found = {formula for text in spec.texts() for formula in formulas(text)} if spec.math else set()
        self._formulas = sorted(found, key=lambda formula: (-len(formula), formula))

    def look(self, size: float = style.FONT_SIZE, colour: str = style.INK) -> dict[str, Any]:
        """Return the properties of a text that `label` or `paragraph` has prepared."""
        if self._math:
            return style.text(size, colour) | {"parse_math": True, "math_fontfamily": "dejavusans"}
        return style.text(size, colour)

    def label(self, text: str, letters: int) -> str:
        return self._broken(text, lambda line: textwrap.fill(line, letters, max_lines=6, placeholder=" ..."))

    def paragraph(self, text: str, letters: int) -> str:
        def fill(line: str) -> str:
            # A number stays on one line with its unit and its equals sign.
            bound = re.sub(r"(?<=\d) (?=%|mm|kN|MPa)| (?== )|(?<= =) ", "\0", line)
            return textwrap.fill(bound, letters).replace("\0", " ")

        return self._broken(text, fill)

    def _broken(self, text: str, fill: Callable[[str], str]) -> str:
        """While the lines are broken, a word of about its printed length stands in for each formula."""
        stand_ins = {chr(ord(_FILLER) + number): formula for number, formula in enumerate(self._formulas, 1)}
        for letter, formula in stand_ins.items():
            printed = re.sub(r"\\[a-zA-Z]+|[$_^{} ]", "", formula)
            text = text.replace(formula, letter + len(printed) * _FILLER)
        if self._math:
            text = re.sub(r"\\?\$", r"\\$", text)
        lines = re.sub(r"[\x00-\x09\x0b-\x1f]", " ", text).split("\n")
        text = "\n".join(map(fill, lines))
        if stand_ins:
            text = text.translate(str.maketrans(stand_ins | {_FILLER: ""}))
        return text


def chart_figure(spec: ChartSpec, plot: Plot, words: ColumnWords) -> Figure:
    panels = plot.panels
    columns = {1: 1, 2: 2, 4: 2}.get(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    width = (spec.width or (160, 180, 210)[columns - 1]) * style.MM
    body = width * (0.58, 0.36, 0.26)[columns - 1] * rows
    if columns > 1:
        body += 0.4  # inches for the headings of the panels
    figure = style.new_figure(width, body)
    grid = list(figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).flat)
    for spare in grid[len(panels) :]:
        spare.remove()
    grid = grid[: len(panels)]

    painter, lettering = Painter(spec, plot, words), Lettering(spec)
    letters = int(width * 12 / columns)
    quantity = spec.y_label
    if quantity is None and len([*spec.y, *spec.rule]) > 1:
        quantity = plot.quantity or ", ".join(map(words.name, spec.plotted))
    y_label = words.heading(spec.y[0], quantity)
    for index, (axes, panel) in enumerate(zip(grid, panels, strict=True)):
        style.dress(axes)
        painter.paint(axes, panel)
        if plot.panel_keys:
            heading = words.settings(dict(zip(plot.panel_keys, panel, strict=True)))
            axes.set_title(lettering.label(heading, letters), **lettering.look(style.FONT_SIZE - 0.5), pad=4)
        if index + columns >= len(panels):
            axes.tick_params(labelbottom=True)
            axes.set_xlabel(lettering.label(words.heading(spec.x, spec.x_label), letters), **lettering.look())
        if index % columns == 0:
            axes.set_ylabel(lettering.label(y_label, int(body / rows * 13)), **lettering.look())
    _scale_axes(spec, grid, painter, lettering, 4 if width < 4.5 else (8, 6, 5)[columns - 1])
    if painter.shading is not None:
        bar = figure.colorbar(
            painter.shading, ax=grid, aspect=25 * rows, pad=0.025, format=style.PlainNumbers()
        )
        z_label = words.heading(spec.targets[0], spec.z_label)
        bar.set_label(lettering.label(z_label, int(body * 13)), **lettering.look())
        bar.ax.tick_params(labelsize=style.FONT_SIZE - 1, width=0.5)
    _add_margins(figure, lettering, painter, grid[0])
    painter.label()
    return figure


def _scale_axes(
    spec: ChartSpec, grid: list[Axes], painter: Painter, lettering: Lettering, ticks: int
) -> None:
    first = grid[0]
    first.set(xscale="log" if spec.x_log else "linear", yscale="log" if spec.y_log else "linear")
    if spec.x_range:
        first.set_xlim(*spec.x_range)
    if spec.y_range:
        first.set_ylim(*spec.y_range)
    style.number_axis(first.yaxis, 8 if len(grid) == 1 else 6)
    if not painter.categories:
        style.number_axis(first.xaxis, ticks)
        return
    names = [lettering.label(name, 18) for name in painter.categories]
    slant: dict[str, Any] = {}
    if len(names) * max(map(len, names)) > 7 * ticks:
        slant = {"rotation": 45 if len(names) < 2.5 * ticks else 90, "ha": "right", "rotation_mode": "anchor"}
    for axes in grid:
        axes.set_xticks(range(len(names)), names, **lettering.look(style.SMALL_SIZE), **slant)
    first.set_xlim(-0.6, len(names) - 0.4)


def _add_margins(figure: Figure, lettering: Lettering, painter: Painter, first: Axes) -> None:
    """Grow the figure around the panels to take the title, the legends and the remarks."""
    spec, notes = painter.spec, painter.plot.notes
    width, body = figure.get_size_inches()
    room = width - 2 * MARGIN
    below: list[Text | Legend] = []
    if notes and not spec.caption:
        look = lettering.look(style.SMALL_SIZE, "#3d3d3d")
        below.append(_paragraph(figure, lettering, " ".join(notes), room, **look))
    legends, side = _legends(figure, lettering, painter, first, room)
    below += legends
    right, heading = 0.0, None
    if side:
        right, tall = _inches(figure, side)
        body = max(body, tall + 0.4)
    if spec.title:
        heading = _paragraph(figure, lettering, spec.title, room, **lettering.look(11), ha="center")

    top = _inches(figure, heading)[1] + 1.5 * MARGIN if heading else 0.0
    bottom = sum(_inches(figure, artist)[1] + MARGIN for artist in below)
    height = top + body + bottom
    figure.set_size_inches(width, height)
    y = MARGIN
    for artist in below:
        if isinstance(artist, Legend):
            artist.set_bbox_to_anchor((0.5, y / height))
        else:
            artist.set_position((MARGIN / width, y / height))
        y += _inches(figure, artist)[1] + MARGIN
    if heading:
        heading.set_position((0.5, 1 - (top - MARGIN / 2) / height))
    rect = (0, bottom / height, 1 - (right + MARGIN / 2) / width, body / height)
    figure.set_layout_engine("constrained", rect=rect, w_pad=MARGIN, h_pad=0.06)
    figure.draw_without_rendering()
    # With any engine, even "none", each file would be drawn twice.
    with rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
    if side:
        side.set_bbox_to_anchor((1 - MARGIN / width, first.get_position().y1))


def _legends(
    figure: Figure, lettering: Lettering, painter: Painter, first: Axes, room: float
) -> tuple[list[Legend], Legend | None]:
    """Add the legends. Return those that need room below the panels, and one that needs it beside them."""
    place, entries, key = painter.spec.legend, painter.entries(), painter.key
    title = ", ".join(map(painter.words.heading, painter.plot.line_keys))
    if not entries and place not in ("right", "below"):
        entries, key = key, {}
    below = [_legend_across(figure, lettering, key, "", room)] if key else []
    if not entries:
        return below, None
    letters = min(22, int(figure.get_figwidth() * 3.5))
    look: dict[str, Any] = {"handlelength": 3.6, "alignment": "left"}
    if place == "below":
        return [*below, _legend_across(figure, lettering, entries, title, room, **look)], None
    if place == "right":
        return below, _legend(figure, lettering, entries, title, letters, loc="upper right", **look)
    look |= {"frameon": True, "edgecolor": style.GRID, "framealpha": 0.85, "borderaxespad": 0.5}
    inside = _legend(figure, lettering, entries, title, 2 * letters, loc=place, **look)
    inside.set_bbox_to_anchor((0, 0, 1, 1), first.transAxes)
    return below, None


def _legend_across(
    figure: Figure, lettering: Lettering, entries: dict[str, Any], title: str, room: float, **layout: Any
) -> Legend:
    """Add a legend with as many columns, up to four, as fit into `room` inches."""
    across = min(len(entries), 4)
    while True:
        legend = _legend(
            figure, lettering, entries, title, int(room * 13), ncols=across, loc="lower center", **layout
        )
        if _inches(figure, legend)[0] <= room or across == 1:
            return legend
        legend.remove()
        across -= 1


def _legend(
    figure: Figure, lettering: Lettering, entries: dict[str, Any], title: str, letters: int, **layout: Any
) -> Legend:
    # Labels are filled in afterwards, because a legend drops those that begin with an underscore.
    blanks = ["-"] * len(entries)
    layout = {"frameon": False, "borderaxespad": 0, "fontsize": style.FONT_SIZE - 1} | layout
    legend = figure.legend(list(entries.values()), blanks, **layout)
    for artist, label in zip(legend.get_texts(), entries, strict=True):
        artist.set(text=lettering.label(label, letters), **lettering.look(style.FONT_SIZE - 1))
    if title:
        legend.set_title("-")
        heading = lettering.label(title, letters + 4)
        legend.get_title().set(text=heading, **lettering.look(style.FONT_SIZE - 0.5))
    legend.set_in_layout(False)
    return legend


def _paragraph(figure: Figure, lettering: Lettering, text: str, room: float, **look: Any) -> Text:
    """Add text, broken into lines that are at most `room` inches long."""
    artist = figure.text(0, 0, "", va="bottom", linespacing=1.35, **look)
    letters = int(room * 150 / look["fontsize"])
    while True:
        artist.set_text(lettering.paragraph(text, letters))
        if _inches(figure, artist)[0] <= room or letters < 10:
            return artist
        letters = int(letters * 0.96)


def _inches(figure: Figure, artist: Artist) -> tuple[float, float]:
    box = artist.get_window_extent()
    return box.width / figure.dpi, box.height / figure.dpi
