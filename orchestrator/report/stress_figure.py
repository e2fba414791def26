"""A field of one beam as a matplotlib figure, for a script or a notebook."""

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from orchestrator.base.arrays import Floats
from orchestrator.charts import style
from orchestrator.criteria.method import Outcome, Stressed
from orchestrator.fem.beam import NEIGHBOURS, ModelledBeam
from orchestrator.fem.mesh.elements import SIDES
from orchestrator.fem.shape.geometry import Interval, Shape, within
from orchestrator.report.stress import QUARTERS

_WIDTH = 7.0  # inches
_BANDS = 16


class StressFigure(Figure):
    """A Figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def new_stress_figure(height: float) -> StressFigure:
    """Return an empty figure; the height is in inches."""
    figure = StressFigure(figsize=(_WIDTH, height), dpi=110, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def stress_figure(
    state: Stressed, values: Floats, outcome: Outcome, label: str, title: str, hole: int
) -> StressFigure:
    """Draw nodal values at the hole with this index and its neighbours, and a ring where the crack starts."""
    field, depth, origin = state.field, state.beam.depth, _origin(state.beam)
    near = within((_shown(state.beam.shape, hole),), field.nodes[:, 0])
    elements = field.elements[near[field.elements].any(axis=1)]
    x, y = (field.nodes * depth + (origin, 0)).T
    triangles = Triangulation(x, y, elements[:, QUARTERS].reshape(-1, 3))

    aspect = np.ptp(y[near]) / np.ptp(x[near])
    figure = new_stress_figure(1.5 + min(0.9 * _WIDTH * aspect, 4))
    axes = figure.add_subplot(aspect="equal", xlim=(x[near].min(), x[near].max()))
    # Red is tension and blue compression, with white at zero.
    peak = np.abs(values[near]).max() or 1.0
    levels = MaxNLocator(_BANDS).tick_values(min(values[near].min(), 0), max(values[near].max(), 0))
    bands = axes.tricontourf(triangles, values, levels=levels, cmap="RdBu_r", vmin=-peak, vmax=peak)
    axes.plot(*_edges(elements, x, y), color=style.INK, linewidth=0.7)
    if outcome.x is not None and outcome.y is not None:
        axes.plot(origin + outcome.x * depth, outcome.y * depth, "o", mfc="none", mec=style.INK, ms=9)
    style.dress(axes, grid=False)
    axes.set_xlabel("x [mm]", **style.text())
    axes.set_ylabel("y [mm]", **style.text())
    axes.set_title(title, **style.text())
    bar = figure.colorbar(bands, ax=axes, location="bottom", shrink=0.7, aspect=35)
    bar.set_label(label, **style.text())
    bar.ax.tick_params(labelsize=style.FONT_SIZE - 1)
    return figure


def _origin(beam: ModelledBeam) -> float:
    """Return the x in mm of the shape's origin. A beam from tables is drawn at their positions."""
    if not beam.loading.reactions:
        return 0.0
    return beam.member.holes[0].position - beam.shape.holes[0].position * beam.depth


def _shown(shape: Shape, index: int) -> Interval:
    if not shape.windows:
        return shape.judged[0]
    pairs = zip(shape.holes, shape.windows, strict=True)
    windows = [window for hole, window in pairs if hole.gap(shape.holes[index]) < NEIGHBOURS]
    return Interval(windows[0].start, windows[-1].end)


def _edges(elements: np.ndarray, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the sides that belong to one element only, as one line with gaps."""
    sides = elements[:, SIDES].reshape(-1, 3)
    _, first, counts = np.unique(sides[:, 1], return_index=True, return_counts=True)
    outer = sides[first[counts == 1]]
    gaps = np.full((len(outer), 1), np.nan)
    return np.hstack([x[outer], gaps]).ravel(), np.hstack([y[outer], gaps]).ravel()
