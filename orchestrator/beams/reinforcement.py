"""Reads what reinforces the holes of a glulam beam: rods, glued-on panels, or the cross layers of CLT."""

import math
from dataclasses import replace

from orchestrator.base.errors import InvalidCase
from orchestrator.beams import rods
from orchestrator.beams.beam import Beam, read_orthotropic
from orchestrator.beams.inputs import IncompleteCase, Inputs, Parameter
from orchestrator.beams.shape import Layer, Overlay, Shape, Stiffness, ratio

_PANEL = {
    "panel_thickness": Parameter("mm"),
    "panel_length": Parameter("mm"),
    "panel_height": Parameter("mm"),
    "panel_E_x": Parameter("MPa"),
    "panel_E_y": Parameter("MPa"),
    "panel_G_xy": Parameter("MPa"),
    "panel_nu_xy": Parameter("-"),
}
PARAMETERS = rods.PARAMETERS | _PANEL | {"cross_layers": Parameter("mm")}

# Our assumption for softwood plywood with equal veneers in both directions, where the study gives none.
_PLYWOOD = Stiffness(5000.0, 5000.0, 500.0, 0.04)
_MARGIN = 0.01  # depths: the least strip beside a panel's edge that is meshed
_END_ROOM = 0.25  # depths between reinforcement and the loaded end of a segment


def reinforce(inputs: Inputs, beam: Beam) -> Beam:
    """Return the beam with its reinforcement. A size of 0 means none, so that a sweep can start there."""
    size = _chosen_size(inputs)
    if size == "cross_layers":
        return _cross_laminated(inputs, beam)
    if size == "rod_diameter":
        shape = replace(beam.shape, rods=rods.read_rods(inputs, beam))
        places = [x for rod in shape.rods for x, _ in (rod.start, rod.end)]
        options = rods.read_options(inputs, beam.depth)
        return replace(beam, shape=_with_room_for("a rod", places, shape), options=options)
    if size == "panel_thickness":
        panel = _panel(inputs, beam)
        places = [-panel.half_length - _MARGIN, panel.half_length + _MARGIN]
        return replace(beam, shape=_with_room_for("the panel", places, replace(beam.shape, overlay=panel)))
    return beam


def _chosen_size(inputs: Inputs) -> str | None:
    """Return the name of the one size of a reinforcement that is above 0, or None for a plain beam."""
    kinds = {"rod_diameter": rods.PARAMETERS, "panel_thickness": _PANEL, "cross_layers": ("cross_layers",)}
    present = []
    for size, names in kinds.items():
        if given := inputs.given(*names):
            if size not in given and not inputs.blank(size):
                raise IncompleteCase(f"{given[0]} is given, but not {size}")
            if inputs.not_negative(size):
                present.append(size)
    if len(present) > 1:
        raise InvalidCase(f"{present[0]} and {present[1]} are both given; a beam takes one reinforcement")
    if present:
        return present[0]
    if (blank := inputs.blank(*kinds)) and not inputs.given(*kinds):
        raise InvalidCase(f"{blank[0]} has no value; write 0 for no reinforcement")
    if inputs.given("compression_rod_diameter") and inputs.number("compression_rod_diameter"):
        raise InvalidCase("for compression rods alone, give rod_diameter and rod_diagonals = 'compression'")
    return None


def _with_room_for(what: str, places: list[float], shape: Shape) -> Shape:
    """Lengthen a segment to hold these values of x. A whole beam must hold them as it is."""
    if not places:
        return shape
    if not shape.span:
        end = ratio(max(shape.right, max(map(abs, places)) + _END_ROOM))
        return replace(shape, left=-end, right=end)
    if min(places) <= shape.left or max(places) >= shape.right:
        raise InvalidCase(f"{what} lies outside the beam: it runs past the beam's end")
    return shape


def _panel(inputs: Inputs, beam: Beam) -> Overlay:
    holes, depth = beam.shape.holes, beam.depth
    half_length = ratio(inputs.positive("panel_length") / 2, depth)
    bottom, top = -0.5, 0.5
    if inputs.stated("panel_height"):
        half = inputs.positive("panel_height") / depth / 2
        if abs(holes.offset) + half > 0.5 + 1e-9:
            raise InvalidCase("the panel lies outside the beam: centred on the hole, it is too high")
        # A sliver between the panel and the beam's face could not be meshed.
        bottom, top = (
            side / 2 if 0.5 - side * holes.offset - half < _MARGIN / 10 else ratio(holes.offset + side * half)
            for side in (-1, 1)
        )
    rim = min(top - holes.offset, holes.offset - bottom) - holes.height / 2
    if min(rim, half_length - holes.half_extent) < _MARGIN:
        raise InvalidCase("the panel does not cover the holes: panel_length and panel_height are outer sizes")
    material = read_orthotropic(inputs, "panel_E_x", "panel_E_y", "panel_G_xy", "panel_nu_xy", _PLYWOOD)
    both_faces = ratio(2 * inputs.positive("panel_thickness"), beam.width)
    return Overlay(Layer("PANEL", bottom, top, both_faces, material.over(beam.material["E_x"])), half_length)


def _cross_laminated(inputs: Inputs, beam: Beam) -> Beam:
    """The layers along the beam stay the timber that the criteria judge; the others are overlaid."""
    across = inputs.positive("cross_layers")
    along = beam.width - across
    if along <= 0:
        raise InvalidCase(
            f"cross_layers, {across:g} mm together, must be less than the width, {beam.width:g}"
        )
    timber = beam.shape.web.stiffness
    turned = Stiffness(timber.E_y, timber.E_x, timber.G_xy, ratio(timber.nu_xy * timber.E_y, timber.E_x))
    overlay = Overlay(Layer("CROSS", -0.5, 0.5, ratio(across, along), turned), math.inf)
    return replace(beam, shape=replace(beam.shape, overlay=overlay), width=along)
