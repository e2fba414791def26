"""A canvas of inline SVG in a beam's coordinates. Importing matplotlib would take longer than the report."""

import base64
import math
from collections.abc import Iterable
from importlib import resources

from markupsafe import Markup

from orchestrator.beams.member import Hole, Point


def data_url(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def standalone(svg: str) -> str:
    """Return a drawing as the text of an SVG file, with the styles that a page would give it."""
    rules = resources.files("orchestrator.report.pages").joinpath("svg.css").read_text(encoding="utf-8")
    opening, content = str(svg).split(">", 1)
    attributes = 'xmlns="http://www.w3.org/2000/svg" font-family="sans-serif"'
    return f"{opening} {attributes}><style>{rules}</style>{content}"


class Canvas:
    """`at` turns the beam's x and y into pixels, which all other methods take. Styles are in svg.css."""

    def __init__(self, origin: Point, scale: float) -> None:
        self.origin, self.scale = origin, scale
        self._parts: list[Markup] = []

    def at(self, x: float, y: float) -> Point:
        return self.origin[0] + x * self.scale, self.origin[1] - y * self.scale

    def add(self, tag: str, style: str, text: str = "", **attributes: float | str) -> None:
        pairs = (
            Markup(' {}="{}"').format(name, value if isinstance(value, str) else f"{value:.1f}")
            for name, value in attributes.items()
        )
        self._parts.append(
            Markup('<{0} class="{1}"{2}>{3}</{0}>').format(tag, style, Markup().join(pairs), text)
        )

    def line(self, style: str, *points: Point) -> None:
        self.add("polyline", style, points=_listed(points))

    def polygon(self, style: str, *points: Point) -> None:
        self.add("polygon", style, points=_listed(points))

    def box(self, style: str, corner: Point, opposite: Point, radius: float = 0.0) -> None:
        (left, right), (top, bottom) = (sorted(pair) for pair in zip(corner, opposite, strict=True))
        self.add("rect", style, x=left, y=top, width=right - left, height=bottom - top, rx=radius)

    def holes(self, style: str, holes: Iterable[Hole]) -> None:
        for hole in holes:
            bottom, top = hole.offset - hole.height / 2, hole.offset + hole.height / 2
            self.box(style, self.at(hole.left, bottom), self.at(hole.right, top), hole.radius * self.scale)

    def text(self, style: str, place: Point, text: str, upright: bool = False) -> None:
        turn = " rotate(-90)" if upright else ""
        self.add("text", style, text, transform=f"translate({_listed([place])}){turn}")

    def arrow(self, *points: Point) -> None:
        """Draw a load along the points, with its head at the last."""
        (x0, y0), (x, y) = points[-2:]
        angle = math.atan2(y - y0, x - x0)
        barbs = [(x - 8 * math.cos(angle + turn), y - 8 * math.sin(angle + turn)) for turn in (-0.35, 0.35)]
        self.line("load", *points)
        self.polygon("head", (x, y), *barbs)

    def dimension(self, start: Point, end: Point, text: str) -> None:
        """Draw a level or an upright dimension line with its figure."""
        self.line("thin", start, end)
        for x, y in (start, end):
            self.line("thin", (x - 3, y + 3), (x + 3, y - 3))
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        upright = abs(start[0] - end[0]) < abs(start[1] - end[1])
        self.text("middle figure", (x - 4, y) if upright else (x, y - 4), text, upright)

    def inset(self, other: "Canvas", corner: Point, size: Point) -> None:
        """Place another canvas on this one, cut to `size`."""
        content = Markup().join(other._parts)
        self.add("svg", "", content, x=corner[0], y=corner[1], width=size[0], height=size[1])

    def svg(self, width: float, height: float, label: str) -> Markup:
        frame = Markup('<svg viewBox="0 0 {:.0f} {:.0f}" role="img" aria-label="{}">{}</svg>')
        return frame.format(width, height, label, Markup().join(self._parts))


def _listed(points: Iterable[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
