"""A mesh and its nodal values as small PNG images."""

import io
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from orchestrator.base.arrays import Floats, Integers
from orchestrator.fem.mesh import shape_functions

_OUTLINE = [0, 3, 1, 4, 2, 5]
QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])
_LOCAL = np.array([[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]])


class Window(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float

    def size(self, width: int) -> tuple[int, int]:
        return width, max(1, round(width * (self.top - self.bottom) / (self.right - self.left)))

    def pixels(self, points: Floats, width: int) -> Floats:
        """Return coordinates in which the centres of the pixels are whole numbers."""
        return (points - (self.left, self.top)) * (1, -1) * width / (self.right - self.left) - 0.5

    def elements(self, nodes: Floats, elements: Integers) -> Integers:
        """Return the elements that reach into the window."""
        low, high = nodes[elements].min(axis=1), nodes[elements].max(axis=1)
        return elements[((high >= (self.left, self.bottom)) & (low <= (self.right, self.top))).all(axis=1)]


def mesh_image(nodes: Floats, elements: Integers, window: Window, width: int) -> bytes:
    image = Image.new("P", window.size(width))
    draw = ImageDraw.Draw(image)
    outlines = window.pixels(nodes, width).round()[window.elements(nodes, elements)[:, _OUTLINE]]
    for outline in outlines.reshape(-1, 12).tolist():
        draw.polygon(outline, fill=1, outline=2)
    return _png(image, ["#ffffff", "#f8f1e0", "#3a3a3a"])


def sample(nodes: Floats, elements: Integers, values: Floats, window: Window, width: int) -> Floats:
    """Interpolate nodal values (nodes, n) at every pixel, as (rows, columns, n); NaN where no element is."""
    elements = window.elements(nodes, elements)
    corners = window.pixels(nodes, width)[elements[:, QUARTERS]].reshape(-1, 3, 2)
    # Painting each quarter of an element with its number finds the quarter of every pixel.
    image = Image.new("I", window.size(width), -1)
    draw = ImageDraw.Draw(image)
    for number, triangle in enumerate(corners.round().reshape(-1, 6).tolist()):
        draw.polygon(triangle, fill=number)
    painted = np.asarray(image)
    rows, columns = np.nonzero(painted >= 0)
    quarter = painted[rows, columns]
    inverse = np.linalg.inv(np.concatenate([corners, np.ones((len(corners), 3, 1))], axis=2))[quarter]
    weights = (columns[:, None] * inverse[:, 0] + rows[:, None] * inverse[:, 1] + inverse[:, 2]).clip(0)
    weights /= weights.sum(axis=1, keepdims=True)
    local = np.einsum("pc,pcd->pd", weights, _LOCAL[QUARTERS][quarter % 4])
    sampled = np.full((*painted.shape, values.shape[1]), np.nan)
    sampled[rows, columns] = np.einsum("pn,pnv->pv", shape_functions(local), values[elements][quarter // 4])
    return sampled


def banded_image(values: Floats, levels: Floats, colours: Sequence[str]) -> bytes:
    """Colour the bands between `levels`. The two outer bands also take what lies beyond them."""
    bands = np.where(np.isnan(values), 0, np.digitize(values, levels[1:-1]) + 1)
    return _png(Image.fromarray(bands.astype(np.uint8)), ["#ffffff", *colours])


def _png(image: Image.Image, colours: Sequence[str]) -> bytes:
    image.putpalette([channel for colour in colours for channel in ImageColor.getrgb(colour)])
    buffer = io.BytesIO()
    image.save(buffer, "png")
    return buffer.getvalue()
