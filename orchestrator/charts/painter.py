"""Putting curves, contours, points and their values into the panels, and collecting the legends' entries."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from orchestrator.base.errors import InputError
from orchestrator.charts import style
from orchestrator.charts.data import ChartSeries, OverlayPoints, Plot
from orchestrator.charts.select.cases import is_number
from orchestrator.charts.words import EMPTY, ColumnWords, number
from orchestrator.study.file.chart_spec import ChartSpec

CLEARANCE = 0.17  # inches from the middle of a contour's label to the frame, the line's end or another label

MOST_CATEGORIES = 40
OUTSIDE = "Outside the range of validity"
DOTTED: dict[str, Any] = {"linestyle": (0, (0.1, 3)), "lw": 1.0, "dash_capstyle": "round"}
OUTSIDE_RULE = "Rule outside its own limits"
PALE: dict[str, Any] = {"alpha": 0.38}
HATCH = "////"
TEST_MARKERS = ("o", "s", "D", "^", "v", "p")


class Painter:
    """Draws the panels of one chart. A curve looks the same in every panel."""

    def __init__(self, spec: ChartSpec, plot: Plot, words: ColumnWords) -> None:
        self.spec, self.plot, self.words = spec, plot, words
        self.key: dict[str, Any] = {}  # legend entries that hold for all curves
        self.shading: ContourSet | None = None
        self._contours: list[ContourSet] = []
        self._ends: list[tuple[Axes, str, tuple[float, float]]] = []
        lines = pd.DataFrame(list(dict.fromkeys(map(plot.line_of, plot.series))))
        if numbers := [column for column in lines.columns[:1] if is_number(lines[column])]:
            lines = lines.sort_values(numbers, kind="stable")
        self._lines = list(lines.itertuples(index=False, name=None)) or [()]
        self._tables = list(dict.fromkeys(marks.label for marks in plot.marks))
        frames = [series.table for series in plot.series] + [marks.points for marks in plot.marks]
        texts = [frame["x"] for frame in frames if not is_number(frame["x"])]
        self.categories = pd.concat(texts).sort_index(kind="stable").unique().tolist() if texts else []
        if len(self.categories) > MOST_CATEGORIES:
            raise InputError(
                f"'{spec.x}' has {len(self.categories):,} different texts, and an axis has room for "
                f"{MOST_CATEGORIES}. Select fewer with 'where', or put a number on the axis"
            )

    def _look(self, series: ChartSeries) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the line and the marker. Several quantities of one line share its colour."""
        line, target = self._lines.index(self.plot.line_of(series)), self.spec.plotted.index(series.target)
        if len(self._lines) == 1 or len(self.spec.plotted) == 1:
            return style.line(line + target), style.marker(line + target)
        filling = {"fillstyle": ("full", "none", "left", "bottom", "right", "top")[target % 6], "mew": 0.7}
        dash = line * len(self.spec.plotted) + target if self.plot.fitted else target
        return style.line(line, dash), style.marker(line, 4.5) | filling

    def entries(self) -> dict[str, Any]:
        """Return the legend of the curves."""
        spec, entries = self.spec, {}
        several = len(spec.plotted) > 1
        if not several and not self.plot.line_keys:
            return {}
        listed = self.plot.series_and_rules
        for series in sorted(listed, key=lambda each: self._lines.index(self.plot.line_of(each))):
            label = ", ".join(map(number, self.plot.line_of(series)))
            if several:
                quantity = self.words.name(series.target)
                label = f"{label}: {quantity}" if label else quantity
            line, marker = self._look(series)
            if series.curve is None:
                line["linestyle"] = "none"
            elif not series.curve["inside"].any():
                line |= PALE if series.target in spec.rule else DOTTED
            marked = series.curve is None or self._has_markers(series)
            entries[label or EMPTY] = Line2D([], [], **line, **(marker if marked else {}))
        return entries

    def _has_markers(self, series: ChartSeries) -> bool:
        return self.spec.points and series.solved is not None and not series.solved.empty

    def paint(self, axes: Axes, panel: tuple[Any, ...]) -> None:
        for series in self.plot.series:
            if self.plot.panel_of(series) != panel:
                continue
            if self.spec.z:
                self._surface(axes, series)
            else:
                self._curve(axes, series)
        for rule in self.plot.rules:
            if self.plot.panel_of(rule) == panel:
                self._rule(axes, rule)
        for marks in self.plot.marks:
            if marks.panel == panel:
                self._tests(axes, marks)

    def _points(self, axes: Axes, points: pd.DataFrame | None, meaning: str, **look: Any) -> None:
        if points is None or points.empty:
            return
        x = points["x"]
        if self.categories:
            x = x.map({name: index for index, name in enumerate(self.categories)})
        if meaning:
            filling = "none" if look["mfc"] == "none" else style.INK
            neutral: dict[str, Any] = {"mec": style.INK, "mfc": filling}
            self.key.setdefault(meaning, Line2D([], [], linestyle="none", **(look | neutral)))
        look["ms"] *= float(np.clip((60 / len(points)) ** 0.25, 0.3, 1))
        height = points["y" if self.spec.z else "value"]
        look.setdefault("zorder", 3)
        axes.plot(x, height, linestyle="none", rasterized=len(points) > 2000, **look)

    def _curve(self, axes: Axes, series: ChartSeries) -> None:
        line, marker = self._look(series)
        if series.curve is not None:
            if _draw_line(axes, series.curve, line, outside={"color": line["color"], **DOTTED}):
                self.key[OUTSIDE] = Line2D([], [], color=style.INK, **DOTTED)
            self._band(axes, series.curve, line["color"])
            if self.plot.fitted and self.plot.line_keys and not self._has_markers(series):
                self._name_end(axes, series.curve, ", ".join(map(number, self.plot.line_of(series))))
        # A case that no line reaches would be invisible without its marker.
        unjoined = series.curve is None or (not self.plot.fitted and _has_lone_point(series.curve))
        if self.spec.points or unjoined:
            self._points(axes, series.solved, "Solved cases" if self.plot.fitted else "", **marker)
        if self.spec.points:
            faint = {"marker": "+", "ms": 3.5, "mew": 0.6, "alpha": 0.6, "zorder": 1.5}
            self._points(axes, series.nearby, "Solved cases nearby, not on the curves", **(marker | faint))

    def _rule(self, axes: Axes, rule: ChartSeries) -> None:
        """Outside its limits a rule is pale. It keeps its dashes, since that is often most of it."""
        assert rule.curve is not None
        look, _ = self._look(rule)
        if _draw_line(axes, rule.curve, look, outside=look | PALE):
            dashes = style.line(1)["linestyle"]
            self.key[OUTSIDE_RULE] = Line2D([], [], color=style.INK, linestyle=dashes, **PALE)

    def _band(self, axes: Axes, curve: pd.DataFrame, colour: str) -> None:
        inside = curve["inside"].to_numpy(dtype=bool)
        if "lower" in curve and curve["lower"][inside].notna().any():
            lower, upper = curve["lower"].where(inside), curve["upper"].where(inside)
            axes.fill_between(curve["x"], lower, upper, color=colour, alpha=0.13, lw=0, zorder=1)
            meaning = f"{number(100 * self.spec.band)} % interval of the fit"
            self.key.setdefault(meaning, Patch(color=style.INK, alpha=0.15, lw=0))

    def _name_end(self, axes: Axes, curve: pd.DataFrame, name: str) -> None:
        """Keep room for a name at the right end of the curve. `label` writes it."""
        drawn = curve.dropna(subset="value")
        if len(drawn):
            self._ends.append((axes, name, (drawn["x"].iloc[-1], drawn["value"].iloc[-1])))
            axes.set_xmargin(0.07)

    def _contour_values(self) -> np.ndarray:
        if self.spec.contours:
            return np.sort(self.spec.contours)
        values = pd.concat([series.curve["value"] for series in self.plot.series if series.curve is not None])
        if np.isclose(values.min(), values.max(), rtol=1e-9, atol=0):
            raise InputError(f"'{self.spec.z}' is {number(values.min())} everywhere, so it has no contours")
        return np.asarray(MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(values.min(), values.max()))

    def _surface(self, axes: Axes, series: ChartSeries) -> None:
        grid, contours = series.curve, self._contour_values()
        assert grid is not None
        x, y = grid["x"].unique(), grid["y"].unique()
        value = np.ma.masked_invalid(grid["value"].to_numpy().reshape(len(y), len(x)))
        extend = "both" if self.spec.contours else "neither"
        look: dict[str, Any] = {"levels": contours, "corner_mask": self.plot.fitted}
        self.shading = axes.contourf(x, y, value, cmap=style.SHADES, extend=extend, zorder=0.2, **look)
        axes.grid(which="major", color="#00000022")
        axes.grid(False, which="minor")
        if ((contours > value.min()) & (contours < value.max())).any():
            lines = axes.contour(x, y, value, colors=style.INK, linewidths=0.7, linestyles="solid", **look)
            self._contours.append(lines)
        beyond: np.ndarray = np.ma.array(
            ~grid["inside"].to_numpy(dtype=bool).reshape(value.shape), float, mask=value.mask
        )
        if beyond.any():
            veil = axes.contourf(x, y, beyond, [0.5, 1.5], colors=["#ffffffaa"], hatches=[HATCH], zorder=2.5)
            veil.set(edgecolor="#999999", linewidth=0, alpha=None, facecolor="#ffffff99")
            self.key[OUTSIDE] = Patch(facecolor="white", edgecolor=style.GREY, hatch=HATCH, lw=0)
        if self.spec.points:
            dot = {"marker": "o", "ms": 2.2, "mfc": style.INK, "mec": style.INK, "mew": 0}
            cropped = bool(self.spec.x_range or self.spec.y_range)
            self._points(axes, series.solved, "Solved cases", **dot, clip_on=cropped, in_layout=False)
            cross = dot | {"marker": "+", "ms": 3.5, "mew": 0.5}
            self._points(axes, series.nearby, "Solved cases nearby, not in this plane", **cross)

    def label(self) -> None:
        """Write values on the contours and at the ends of curves. The panels must have their final size."""
        for lines in self._contours:
            _label_contours(lines)
        _label_ends(self._ends)

    def _tests(self, axes: Axes, marks: OverlayPoints) -> None:
        shape = TEST_MARKERS[self._tables.index(marks.label) % len(TEST_MARKERS)]
        look = {"marker": shape, "ms": 7, "mfc": "none", "mec": style.INK, "mew": 0.8, "zorder": 4}
        meaning = marks.label
        if marks.foreign:
            look |= {"marker": "x", "ms": 4.5, "mec": style.GREY}
            meaning = f"{marks.label}: other conditions than the curves"
        elif marks.series and not self.spec.z:
            look["mec"] = self._look(marks.series)[0]["color"]
        self._points(axes, marks.points, meaning, **look)
        if self.spec.z and not marks.foreign and len(marks.points) <= 60:
            for x, y, value in marks.points[["x", "y", "value"]].dropna().itertuples(index=False):
                text: dict[str, Any] = style.text(style.SMALL_SIZE) | {"style": "italic", "in_layout": False}
                axes.annotate(number(value, 3), (x, y), (5, 3), textcoords="offset points", **text)


def _draw_line(axes: Axes, curve: pd.DataFrame, look: dict[str, Any], outside: dict[str, Any]) -> bool:
    """Draw a curve, with another look outside its range of validity. Tell whether it has such a part."""
    inside = curve["inside"].to_numpy(dtype=bool)
    axes.plot(curve["x"], curve["value"].where(inside), **look)
    if curve["value"][~inside].isna().all():
        return False
    axes.plot(curve["x"], curve["value"].where(~inside | _beside(~inside)), **outside)
    return True


def _has_lone_point(curve: pd.DataFrame) -> bool:
    known = curve["value"].notna().to_numpy()
    return bool((known & ~_beside(known)).any())


def _beside(flags: np.ndarray) -> np.ndarray:
    """Return which entries have a true neighbour."""
    padded = np.pad(flags, 1)
    return padded[:-2] | padded[2:]


def _label_contours(lines: ContourSet) -> None:
    """Label each stretch of contour near its middle. A label cut by the frame would turn 180 into 80."""
    axes = lines.axes
    assert axes is not None
    clearance = CLEARANCE * axes.figure.dpi
    room = axes.bbox.padded(-0.7 * clearance)
    placed: list[np.ndarray] = []
    for stretch in (each for contour in lines.allsegs for each in contour if len(each) > 1):
        corners = axes.transData.transform(stretch)
        run = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(corners, axis=0).T))])
        for share in (0.5, 0.38, 0.62, 0.26, 0.74, 0.14, 0.86):
            spot = np.array([np.interp(share * run[-1], run, coordinate) for coordinate in corners.T])
            free = all(np.hypot(*(spot - other)) > 1.3 * clearance for other in placed)
            if free and min(share, 1 - share) * run[-1] > clearance and room.contains(*spot):
                placed.append(spot)
                break
    if placed:
        spots = axes.transData.inverted().transform(placed).tolist()
        for label in lines.clabel(fmt=number, fontsize=style.SMALL_SIZE, inline_spacing=6, manual=spots):
            label.set_clip_on(False)


def _label_ends(ends: list[tuple[Axes, str, tuple[float, float]]]) -> None:
    """Name curves at their right ends, in each panel where all the names fit."""
    look = style.text(style.SMALL_SIZE - 0.5)
    look.update(va="center", textcoords="offset points")
    for axes in dict.fromkeys(axes for axes, _, _ in ends):
        mine = [(text, end) for owner, text, end in ends if owner is axes]
        labels = [axes.annotate(text, end, (2, 0), **look) for text, end in mine]
        boxes: list[Bbox] = [label.get_window_extent() for label in labels]
        # Curves that end inside the panel could put their names on other curves.
        flush = np.ptp([box.x0 for box in boxes]) < 0.02 * axes.bbox.width
        inside = all(axes.bbox.contains(*box.p0) and axes.bbox.contains(*box.p1) for box in boxes)
        if not (flush and inside) or any(box.count_overlaps(boxes) > 1 for box in boxes):
            for label in labels:
                label.remove()
