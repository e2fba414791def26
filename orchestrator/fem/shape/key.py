"""The key under which the solves of a shape are stored.

A key is the digest of a text that is spelled out here, so no change to a class can make users lose their
solves. The text of a shape must never change. Version 1 describes a row of equal holes, with one point load
at most. Version 2 describes every other shape. A new property adds its text only to shapes that have it.
"""

import hashlib
from collections.abc import Sequence

from orchestrator.beams.member import Hole, Point, row_positions
from orchestrator.fem.shape.geometry import (
    BondedLayer,
    Crack,
    Interval,
    Layer,
    RodLine,
    Shape,
    WholeBeam,
    clear_distance,
)


def shape_key(solver_identity: str, shape: Shape) -> str:
    text = f"('{solver_identity}', {shape_text(shape)})"
    return hashlib.blake2b(text.encode(), digest_size=12).hexdigest()


def shape_text(shape: Shape) -> str:
    row, span = _row(shape), _span(shape)
    if row is None or span is None:
        name = "Shape2"
        holes = _listed([_hole(hole) for hole in shape.holes])
        span = _listed([f"({x}, {y}, {length})" for x, y, length in shape.bearings])
    else:
        name, holes = "Shape", row
    layers = _listed([_layer(layer) for layer in shape.layers])
    rods = _listed([_rod(rod) for rod in shape.rods])
    cracks = _listed([_crack(crack) for crack in shape.cracks])
    return (
        f"{name}(layers={layers}, holes={holes}, left={shape.left}, right={shape.right}, "
        f"reach={shape.reach}, span={span}, refinement={shape.refinement}, notch={_notch(shape)}, "
        f"overlay={_overlays(shape.overlays)}, rods={rods}, cracks={cracks}"
        f"{_intervals('line_loads', shape.line_loads)}{_intervals('windows', shape.windows)})"
    )


def _row(shape: Shape) -> str | None:
    """Return the holes in version 1, or None unless they are equal and evenly spaced about x = 0."""
    holes, first = shape.holes, shape.stress_raisers[0]
    spacing = 0.0
    if len(holes) > 1:
        middle = len(holes) // 2  # There, the positions have the most digits.
        spacing = clear_distance(holes[middle - 1], holes[middle])
    if len({(hole.length, hole.height, hole.radius, hole.offset) for hole in holes}) > 1:
        return None
    if [hole.position for hole in holes] != row_positions(len(holes), first.length + spacing):
        return None
    return f"Holes({_outline(first)}, count={len(holes)}, spacing={spacing})"


def _span(shape: Shape) -> str | None:
    """Return the bearings in version 1, or None unless they are two supports and a load of one length."""
    if not isinstance(shape, WholeBeam):
        return "None"
    if [each.y for each in shape.bearings] != [-0.5, -0.5, 0.5]:
        return None
    left, right, load = shape.bearings
    if not left.length == right.length == load.length:
        return None
    return f"Span(left={left.x}, right={right.x}, load={load.x}, bearing={load.length})"


def _hole(hole: Hole) -> str:
    return f"Hole(position={hole.position}, {_outline(hole)})"


def _outline(hole: Hole) -> str:
    return f"length={hole.length}, height={hole.height}, radius={hole.radius}, offset={hole.offset}"


def _layer(layer: Layer) -> str:
    of = layer.stiffness
    return (
        f"Layer(name='{layer.name}', bottom={layer.bottom}, top={layer.top}, thickness={layer.thickness}, "
        f"stiffness=Stiffness(E_x={of.E_x}, E_y={of.E_y}, G_xy={of.G_xy}, nu_xy={of.nu_xy}))"
    )


def _notch(shape: Shape) -> str:
    if shape.notch is None:
        return "None"
    notch, (support,) = shape.notch, shape.bearings
    return f"Notch(level={notch.y}, taper={notch.taper}, support={support.x}, bearing={support.length})"


def _overlays(overlays: Sequence[BondedLayer]) -> str:
    texts = []
    for overlay in overlays:
        centre = f", centre={overlay.centre}" if overlay.centre else ""
        texts.append(f"Overlay(layer={_layer(overlay.layer)}, half_length={overlay.half_length}{centre})")
    return " + ".join(texts) or "None"


def _intervals(name: str, intervals: Sequence[Interval]) -> str:
    if not intervals:
        return ""
    return f", {name}={_listed([f'({start}, {end})' for start, end in intervals])}"


def _rod(rod: RodLine) -> str:
    return (
        f"Rod(start={_point(rod.start)}, end={_point(rod.end)}, axial={rod.axial}, bond={rod.bond}, "
        f"count={rod.count}, diagonal='{rod.diagonal}', hole={rod.hole})"
    )


def _crack(crack: Crack) -> str:
    path = f", stations={_listed([str(each) for each in crack.stations])}" if crack.stations else ""
    return f"Crack(mouth={_point(crack.mouth)}, tip={_point(crack.tip)}, tip_size={crack.tip_size}{path})"


def _point(point: Point) -> str:
    return f"({point[0]}, {point[1]})"


def _listed(texts: Sequence[str]) -> str:
    if len(texts) == 1:
        return f"({texts[0]},)"
    return f"({', '.join(texts)})"
