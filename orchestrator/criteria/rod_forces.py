"""The force along each rod, in whole timber and with the cracks at the holes grown through the rods."""

import math
from dataclasses import replace

import numpy as np

from orchestrator.beams.member import Point
from orchestrator.criteria.method import Analysis, Outcome, Stressed
from orchestrator.fem.beam import ModelledBeam
from orchestrator.fem.shape.geometry import Crack, Shape, clear_distance

# The largest tension and compression in one rod, over the shear force at the hole.
COLUMNS = dict.fromkeys(
    ("rod_tension", "rod_compression", "rod_tension_cracked", "rod_compression_cracked"), "-"
)
_PROFILE_POINTS = 40
_TIP_ELEMENTS = 60


def rod_forces(state: Stressed) -> Outcome:
    beam = state.beam
    if not beam.shape.rods:
        return Outcome(None)
    shears = _shears_of_rods(beam)
    if not all(shears):
        return Outcome(None, note="no rod forces, because they are given per shear force")
    states, cracks = {"uncracked": state}, _cracks_to_rods(beam)
    if isinstance(cracks, tuple):
        states["cracked"] = state.variants([replace(beam.shape, cracks=cracks)])[0]
    extras: dict[str, float] = {}
    profile = []
    for name, each in states.items():
        largest = least = 0.0
        for index, rod in enumerate(beam.shape.rods):
            per_shear = each.shares * beam.depth * beam.width / shears[index]
            force = np.pad(per_shear @ each.field.extras[f"rod {index}"] / rod.count, 1)
            largest, least = max(largest, force.max()), min(least, force.min())
            shown = np.linspace(0, len(force) - 1, _PROFILE_POINTS + 1).round().astype(int)
            for at in sorted({*shown.tolist(), int(np.abs(force).argmax())}):
                along = at / (len(force) - 1) * np.subtract(rod.end, rod.start)
                place = np.round(np.array([np.hypot(*along), *(rod.start + along)]) * beam.depth, 1)
                profile.append([name, index + 1, rod.diagonal, *place.tolist(), float(f"{force[at]:.4g}")])
        suffix = "_cracked" if name == "cracked" else ""
        extras |= {f"rod_tension{suffix}": float(largest), f"rod_compression{suffix}": abs(float(least))}
    note = "" if isinstance(cracks, tuple) else f"no cracked rod forces, because {cracks}"
    return Outcome(None, note=note, extras={**extras, "profile": profile})


def _cracked_shapes(beam: ModelledBeam) -> list[Shape]:
    """Return the further shape that `rod_forces` asks for, if it asks for one."""
    if not beam.shape.rods or not all(_shears_of_rods(beam)):
        return []
    cracks = _cracks_to_rods(beam)
    return [replace(beam.shape, cracks=cracks)] if isinstance(cracks, tuple) else []


def _shears_of_rods(beam: ModelledBeam) -> list[float]:
    """Return the size of the shear force at each rod's own hole; in a row, the least of all holes."""
    loading = beam.loading
    return [abs(loading.shears[rod.hole]) if beam.shape.windows else loading.shear for rod in beam.shape.rods]


def _cracks_to_rods(beam: ModelledBeam) -> tuple[Crack, ...] | str:
    """Return cracks along the grain from the 45 degree points of the corners in tension, or why not."""
    shape, cracks = beam.shape, []
    for index in sorted({rod.hole for rod in shape.rods}):
        hole, beyond = shape.holes[index], beam.member.holes[index].rods[0].crack_beyond / beam.depth
        inset = hole.radius * math.sqrt(0.5)
        for up in (1, -1):
            right = up * beam.loading.senses[index]
            x = hole.position + right * (hole.half_flat_x + inset)
            y = hole.offset + up * (hole.half_flat_y + inset)
            to_rod = _distance_to_rod(shape, index, (x, y), right)
            if to_rod is None:
                return "no rod reaches across the crack"
            crack = Crack.along((x, y), (right, 0), to_rod + beyond, _TIP_ELEMENTS)
            if 0 <= index + right < len(shape.holes):
                room = clear_distance(hole, shape.holes[index + right])
            else:
                room = shape.right - x if right > 0 else x - shape.left
            if crack.length > 0.9 * room:
                return "the crack would reach the next hole or the end of the model"
            cracks.append(crack)
    return tuple(cracks)


def _distance_to_rod(shape: Shape, hole: int, start: Point, right: int) -> float | None:
    """Return how far it is along the grain, to the right (1) or left (-1), to a rod of this hole."""
    (x, y), ahead = start, []
    for rod in shape.rods:
        (x0, y0), (x1, y1) = rod.start, rod.end
        if rod.hole == hole and min(y0, y1) < y < max(y0, y1):
            crossing = right * (x0 + (x1 - x0) * (y - y0) / (y1 - y0) - x)
            if crossing > 0:
                ahead.append(crossing)
    return min(ahead, default=None)


ROD_FORCES = Analysis(
    name="rod_diameter",
    beam_types=("glulam",),
    meaning="The force in the rods, before and after the timber cracks",
    statistic="mean",
    evaluate=rod_forces,
    constants=(),
    nodal_measure=None,
    columns=COLUMNS,
    further_solves=True,
    known_variants=_cracked_shapes,
)
METHODS = [ROD_FORCES]
