"""Values written on the lines themselves, where there is room for the whole of them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.transforms import Bbox

from orchestrator.charts import style
from orchestrator.charts.words import number

CLEARANCE = 0.17  # inches from the middle of a contour's label to the frame, the line's end or another label


def label_contours(lines: ContourSet) -> None:
    """Label each stretch of contour near its middle. A label cut by the frame would turn 180 into 80."""
    axes = lines.axes
    assert axes is not None
    clearance = CLEARANCE * axes.figure.dpi
    room = axes.bbox.padded(-0.7 * clearance)
    placed: list[np.ndarray] = []
    for stretch in (each for level in lines.allsegs for each in level if len(each) > 1):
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


def label_ends(ends: list[tuple[Axes, str, tuple[float, float]]]) -> None:
    """Name curves at their right ends, in each panel where all the names fit."""
    for axes in dict.fromkeys(axes for axes, _, _ in ends):
        look: dict[str, Any] = style.text(style.SMALL_SIZE - 0.5) | {
            "va": "center",
            "textcoords": "offset points",
        }
        mine = [(text, end) for owner, text, end in ends if owner is axes]
        labels = [axes.annotate(text, end, (2, 0), **look) for text, end in mine]
        boxes: list[Bbox] = [label.get_window_extent() for label in labels]
        # Curves that end inside the panel could put their names on other curves.
        flush = np.ptp([box.x0 for box in boxes]) < 0.02 * axes.bbox.width
        inside = all(axes.bbox.contains(*box.p0) and axes.bbox.contains(*box.p1) for box in boxes)
        if not (flush and inside) or any(box.count_overlaps(boxes) > 1 for box in boxes):
            for label in labels:
                label.remove()
