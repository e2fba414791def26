"""The page of a chart: title, panels, legends and the remarks beneath."""

import math
import re
import textwrap
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text

from orchestrator.charts import style
from orchestrator.charts.artists import Painter
from orchestrator.charts.data import Plot
from orchestrator.charts.words import Words
from orchestrator.study.chart_spec import ChartSpec

MARGIN = 0.08  # inches


def chart_figure(spec: ChartSpec, plot: Plot, words: Words) -> Figure:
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

    painter = Painter(spec, plot, words)
    letters = int(width * 12 / columns)
    y_label = _y_label(spec, plot, words)
    for index, (axes, panel) in enumerate(zip(grid, panels, strict=True)):
        style.dress(axes)
        painter.paint(axes, panel)
        if plot.panel_keys:
            heading = words.settings(dict(zip(plot.panel_keys, panel, strict=True)))
            axes.set_title(_fold(heading, letters), **style.text(style.FONT_SIZE - 0.5), pad=4)
        if index + columns >= len(panels):
            axes.tick_params(labelbottom=True)
            axes.set_xlabel(_fold(words.heading(spec.x, spec.x_label), letters), **style.text())
        if index % columns == 0:
            axes.set_ylabel(_fold(y_label, int(body / rows * 13)), **style.text())
    _scale(spec, grid, painter, 4 if width < 4.5 else (8, 6, 5)[columns - 1])
    if painter.shading is not None:
        bar = figure.colorbar(
            painter.shading, ax=grid, aspect=25 * rows, pad=0.025, format=style.PlainNumbers()
        )
        bar.set_label(_fold(words.heading(spec.targets[0], spec.z_label), int(body * 13)), **style.text())
        bar.ax.tick_params(labelsize=style.FONT_SIZE - 1, width=0.5)
    _frame(figure, spec, plot, painter, grid[0])
    painter.label()
    return figure


def _y_label(spec: ChartSpec, plot: Plot, words: Words) -> str:
    if spec.y_label is not None or len(spec.y) == 1:
        return words.heading(spec.y[0], spec.y_label)
    return words.heading(spec.y[0], plot.quantity or ", ".join(map(words.name, spec.y)))


def _fold(text: str, letters: int) -> str:
    lines = re.sub(r"[\x00-\x09\x0b-\x1f]", " ", text).split("\n")
    return "\n".join(textwrap.fill(line, letters, max_lines=6, placeholder=" ...") for line in lines)


def _scale(spec: ChartSpec, grid: list[Axes], painter: Painter, ticks: int) -> None:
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
    names = [_fold(name, 18) for name in painter.categories]
    slant: dict[str, Any] = {}
    if len(names) * max(map(len, names)) > 7 * ticks:
        slant = {"rotation": 45 if len(names) < 2.5 * ticks else 90, "ha": "right", "rotation_mode": "anchor"}
    for axes in grid:
        axes.set_xticks(range(len(names)), names, **style.text(style.SMALL_SIZE), **slant)
    first.set_xlim(-0.6, len(names) - 0.4)


def _inches(figure: Figure, artist: Artist) -> tuple[float, float]:
    box = artist.get_window_extent()
    return box.width / figure.dpi, box.height / figure.dpi


def _paragraph(figure: Figure, text: str, room: float, **look: Any) -> Text:
    """Add text, broken into lines that are at most `room` inches long."""
    artist = figure.text(0, 0, "", va="bottom", linespacing=1.35, **look)
    letters = int(room * 150 / look["fontsize"])
    while True:
        lines = re.sub(r"[\x00-\x09\x0b-\x1f]", " ", text).split("\n")
        # A number stays on one line with its unit and its equals sign.
        bound = (re.sub(r"(?<=\d) (?=%|mm|kN|MPa)| (?== )|(?<= =) ", "\0", line) for line in lines)
        artist.set_text("\n".join(textwrap.fill(line, letters) for line in bound).replace("\0", " "))
        if _inches(figure, artist)[0] <= room or letters < 10:
            return artist
        letters = int(letters * 0.96)


def _legend(figure: Figure, entries: dict[str, Any], title: str, letters: int, **layout: Any) -> Legend:
    # Labels are filled in afterwards, because a legend drops those that begin with an underscore.
    blanks = ["-"] * len(entries)
    legend = figure.legend(list(entries.values()), blanks, frameon=False, borderaxespad=0, **layout)
    for artist, label in zip(legend.get_texts(), entries, strict=True):
        artist.set(text=_fold(label, letters), **style.text(style.FONT_SIZE - 1))
    if title:
        legend.set_title("-")
        legend.get_title().set(text=_fold(title, letters + 4), **style.text(style.FONT_SIZE - 0.5))
    legend.set_in_layout(False)
    return legend


def _frame(figure: Figure, spec: ChartSpec, plot: Plot, painter: Painter, first: Axes) -> None:
    """Grow the figure around the panels to take the title, the legends and the remarks."""
    width, body = figure.get_size_inches()
    room = width - 2 * MARGIN
    size = style.FONT_SIZE - 1
    below: list[Text | Legend] = []
    if plot.notes:
        below.append(
            _paragraph(figure, " ".join(plot.notes), room, **style.text(style.SMALL_SIZE, "#3d3d3d"))
        )
    for across in range(min(len(painter.key), 4), 0, -1):
        key = _legend(
            figure, painter.key, "", int(room * 13), ncols=across, loc="lower center", fontsize=size
        )
        if _inches(figure, key)[0] <= room or across == 1:
            below.append(key)
            break
        key.remove()
    side, right = None, 0.0
    if entries := painter.entries():
        title = ", ".join(map(painter.words.heading, plot.line_keys))
        look = {"loc": "upper right", "fontsize": size, "handlelength": 3.6, "alignment": "left"}
        side = _legend(figure, entries, title, min(22, int(width * 3.5)), **look)
        right, tall = _inches(figure, side)
        body = max(body, tall + 0.4)
    heading = _paragraph(figure, spec.title, room, **style.text(11), ha="center") if spec.title else None

    top = _inches(figure, heading)[1] + 1.5 * MARGIN if heading else 0.0
    bottom = sum(_inches(figure, artist)[1] + MARGIN for artist in below)
    height = top + body + bottom
    figure.set_size_inches(width, height)
    level = MARGIN
    for artist in below:
        if isinstance(artist, Legend):
            artist.set_bbox_to_anchor((0.5, level / height))
        else:
            artist.set_position((MARGIN / width, level / height))
        level += _inches(figure, artist)[1] + MARGIN
    if heading:
        heading.set_position((0.5, 1 - (top - MARGIN / 2) / height))
    rect = (0, bottom / height, 1 - (right + MARGIN / 2) / width, body / height)
    figure.set_layout_engine("constrained", rect=rect, w_pad=MARGIN, h_pad=0.06)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    if side:
        side.set_bbox_to_anchor((1 - MARGIN / width, first.get_position().y1))
