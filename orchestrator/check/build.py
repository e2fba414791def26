"""Turns the tables of a beam file into a member, or raises InvalidCase with the key and the reason."""

import math
from dataclasses import replace

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.strength_classes import EN_14080
from orchestrator.check import fit
from orchestrator.check.member import Hole, Member, Panels, Rods
from orchestrator.check.schema import BeamFile, HoleTable
from orchestrator.check.statics import LineLoad, PointLoad, Statics
from orchestrator.codes.glulam import din_na, enbr, onorm, shear
from orchestrator.codes.glulam.design_values import GAMMA_REINFORCEMENT, k_mod
from orchestrator.codes.glulam.opening import Forces, Opening

CODES = {"din_na": din_na.CODE, "onorm": onorm.CODE, "enbr": enbr.CODE}


def build_member(file: BeamFile) -> Member:
    ends = _ends(file)
    statics = _statics(file, ends)
    if not statics and not file.hole:
        raise InvalidCase("there is nothing to check: add a [[load]], or a [[hole]] with its V and M")
    holes = []
    for number, table in enumerate(file.hole, 1):
        try:
            holes.append(_hole(file, ends, statics, number, table))
        except InvalidCase as error:
            raise InvalidCase(f"'hole.{number}': {error}") from None
    if len(holes) > 1:
        gaps = [min(hole.gap(other) for other in holes if other is not hole) for hole in holes]
        holes = [replace(h, distances=h.distances | {"l_z": gap}) for h, gap in zip(holes, gaps, strict=True)]
    if file.clt and not math.isclose(file.clt.along + file.clt.across, file.width):
        raise InvalidCase(f"'clt': along and across must add up to the width, {file.width:g}")
    member = Member(file, CODES[file.code], _constants(file), ends, statics, tuple(holes))
    fit.refuse_misfits(member)
    return member


def _constants(file: BeamFile) -> dict[str, float]:
    of_class = {name: value for name, value in EN_14080[file.material].items() if name.endswith("k")}
    strengths = of_class | file.strengths.model_dump(exclude_none=True)
    factors = {
        "k_mod": file.k_mod or k_mod(file.service_class, file.load_duration),
        "gamma_M": file.gamma_M or CODES[file.code].gamma_M,
        "gamma_R": file.gamma_M or GAMMA_REINFORCEMENT,
        "k_cr": _crack_factor(file, strengths["f_vk"]),
        "k_c90": file.k_c90,
    }
    return strengths | factors


def _crack_factor(file: BeamFile, f_vk: float) -> float:
    """Return k_cr in shear. The German rule is the safe side for the codes whose own is unconfirmed."""
    if file.k_cr is not None:
        return file.k_cr
    if file.code != "din_na" and file.strengths.f_vk is not None:
        return 1.0
    return shear.CRACK_FACTOR(f_vk=f_vk)


def _ends(file: BeamFile) -> tuple[float, float] | None:
    if file.span is None:
        if needy := file.given("bearing_length", "overhang"):
            raise InvalidCase(f"{needy[0]} is given, so add span")
        if file.load:
            raise InvalidCase("[[load]] is given, so add span")
        return None
    if file.span < 2 * file.depth:
        raise InvalidCase(f"span {file.span:g} is less than two depths; lengths are in mm")
    if file.bearing_length is None:
        raise InvalidCase("span is given, so add bearing_length")
    if file.bearing_length >= file.span:
        raise InvalidCase(f"bearing_length {file.bearing_length:g} is not less than the span")
    least = file.bearing_length / 2
    overhang = least if file.overhang is None else file.overhang
    if overhang < least:
        raise InvalidCase(f"overhang {overhang:g} is less than half the bearing_length, {least:g}")
    return -overhang, file.span + overhang


def _statics(file: BeamFile, ends: tuple[float, float] | None) -> Statics | None:
    if not (file.load and file.span and ends):
        return None
    points, lines = [], []
    for number, load in enumerate(file.load, 1):
        for key in load.given("position", "start", "end"):
            if not ends[0] <= getattr(load, key) <= ends[1]:
                raise InvalidCase(
                    f"'load.{number}': {key} {getattr(load, key):g} is off the beam, "
                    f"which runs from {ends[0]:g} to {ends[1]:g} mm"
                )
        if load.uniform is None:
            points.append(PointLoad(load.force or 0.0, load.position or 0.0))
            continue
        line = LineLoad(load.uniform, load.start or 0.0, file.span if load.end is None else load.end)
        if line.start >= line.end:
            raise InvalidCase(f"'load.{number}': start {line.start:g} is not left of end {line.end:g}")
        lines.append(line)
    if not any(load[0] for load in (*points, *lines)):
        raise InvalidCase("every load is zero")
    return Statics(file.span, tuple(points), tuple(lines))


def _hole(
    file: BeamFile, ends: tuple[float, float] | None, statics: Statics | None, number: int, table: HoleTable
) -> Hole:
    opening = _opening(file, table)
    if table.hole_position is None and (ends or len(file.hole) > 1):
        raise InvalidCase("add hole_position, the distance from the left support to the hole's centre")
    x, half = table.hole_position or 0.0, opening.length / 2
    left, centre, right = (_forces(statics, table, x, step) for step in (-half, 0, half))
    rods, panels = _rods(table), _panels(table)
    if file.clt and (rods or panels):
        raise InvalidCase("the rules for rods and panels are for glulam, but [clt] is given")
    distances = _distances(file, ends, table, half)
    return Hole(number, table, opening, x, left, centre, right, table.N or 0.0, distances, rods, panels)


def _forces(statics: Statics | None, table: HoleTable, centre: float, step: float) -> Forces:
    """Return the section forces at `step` to the right of the hole's centre."""
    if statics:
        if table.V is not None:
            raise InvalidCase("V and M are given as well as [[load]]; give one or the other")
        return statics.at(centre + step)
    if table.V is None or table.M is None:
        raise InvalidCase("the hole has no load: give its V and M, or add a [[load]]")
    if not (table.N or table.V or table.M):
        raise InvalidCase("N, V and M are all zero")
    return Forces(table.V, table.M + table.V * step)


def _rods(table: HoleTable) -> Rods | None:
    if not (table.rod_diameter and table.rod_count and table.rod_length):
        return None
    sizes = (table.rod_diameter, table.rod_count, table.rod_length, table.rod_distance or 0.0)
    return Rods(table.rod_bond == "glued", *sizes, table.rod_angle or 90.0)


def _panels(table: HoleTable) -> Panels | None:
    if not (table.panel_thickness and table.panel_length and table.panel_height):
        return None
    return Panels(table.panel_thickness, table.panel_length, table.panel_height)


def _opening(file: BeamFile, table: HoleTable) -> Opening:
    if diameter := table.hole_diameter:
        length, height, radius = diameter, diameter, diameter / 2
    else:
        length, height, radius = table.hole_length or 0, table.hole_height or 0, table.corner_radius or 0.0
    if radius > min(length, height) / 2:
        raise InvalidCase(f"corner_radius {radius:g} is more than half the hole's shorter side")
    opening = Opening(file.depth, file.width, length, height, radius, table.hole_offset)
    if min(opening.above, opening.below) < 1e-3 * file.depth:
        raise InvalidCase(
            f"the hole does not fit: it reaches {abs(table.hole_offset) + height / 2:g} mm from mid-depth, "
            f"and the beam ends at {file.depth / 2:g} mm"
        )
    return opening


def _distances(
    file: BeamFile, ends: tuple[float, float] | None, table: HoleTable, half: float
) -> dict[str, float]:
    if not (ends and file.span and file.bearing_length):
        if table.end_distance and table.end_distance <= half:
            raise InvalidCase("the hole reaches past the beam's end; end_distance is from the hole's centre")
        given = {"l_A": table.support_distance, "l_v": table.end_distance}
        return {symbol: value - half for symbol, value in given.items() if value is not None}
    if twice := table.given("support_distance", "end_distance"):
        raise InvalidCase(f"{twice[0]} and span are both given; the span already fixes that distance")
    x = table.hole_position or 0.0
    clear = min(x, file.span - x) - half
    if clear <= 0:
        raise InvalidCase(
            f"the hole does not fit between the supports: it runs from {x - half:g} to {x + half:g} mm "
            f"on a span of {file.span:g}"
        )
    return {"l_A": clear - file.bearing_length / 2, "l_v": clear - ends[0]}
