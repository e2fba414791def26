"""Crack growth: two cracks run along the grain from a hole, and the beam carries the peak of their curve.

This is linear fracture mechanics with the constants of Danielsson and Gustafsson 2011. None is fitted, but
the three planes were chosen with the results of the Graz tests in view.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.loading import LoadVector
from orchestrator.beams.member import Hole, least_gap, ratio
from orchestrator.criteria.method import Criterion, Outcome, Stressed
from orchestrator.criteria.stresses.glulam import FRACTURE_ENERGIES, averaged_stress, wu_factor
from orchestrator.fem.beam import NEIGHBOURS, ModelledBeam
from orchestrator.fem.growth.paths import gauges, with_crack_paths
from orchestrator.fem.growth.states import SplitBeam
from orchestrator.fem.results.field import StressField
from orchestrator.fem.shape.geometry import Shape
from surrogates.support.limits import above, below, outside

PLANES = (45.0, 60.0, 75.0)  # degrees between the grain and the normal of the corner's arc
STEEPEST = 80.0  # A steeper plane leaves a sliver between the crack and the hole.
FINEST_MESH = 3.0  # The dense systems grow with the square of mesh_refinement.
# Of M / depth or N over V. Beyond it, V no longer decides which corners are in tension.
MOST_PER_SHEAR = 20.0

_LAST_STRETCH = 0.15  # depths of growth

PEAK, STILL_RISING = "peak", "still_rising"
LOWER_BOUND = "only a lower bound, because the load still rises where a crack must stop"
_OTHER_CORNER = "the first crack is at another corner than the two that grow, so this may be too high"


class GrowthCurve(NamedTuple):
    """One entry for each state, in the order in which the cracks grow."""

    lengths: Floats  # (states, 2): of the upper and of the lower crack, in depths
    factors: Floats  # on the reference load, at which the next tip advances
    growing: list[int]  # the crack of that tip
    rod_forces: Floats  # (states, gauges), in a row of rods under the reference load

    @property
    def peak(self) -> int:
        return int(self.factors.argmax())

    @property
    def still_rises(self) -> bool:
        """Whether longer cracks might carry more: the last stretch has the largest load, or climbs to it.

        The elements make the curve ripple by about 1 %, so stretches are compared, and not single states.
        """
        to_end = self.lengths[-1].sum() - self.lengths.sum(axis=1)
        stretch, largest = min(_LAST_STRETCH, to_end[0] / 3), self.factors.max()
        last = self.factors[to_end <= stretch].max()
        before = self.factors[(to_end > stretch) & (to_end <= 2 * stretch)].max(initial=0)
        return bool(last == largest or (last > 0.8 * largest and last > 1.02 * before))


def grow(beam: SplitBeam, G_Ic: float, G_IIc: float) -> GrowthCurve:
    """Advance the tip that needs the lower load by one element, until one is at the end of its path.

    A tip grows at the factor x with x sqrt(G_I / G_Ic) + x^2 G_II / G_IIc = 1, which is Wu's criterion.
    """
    tips, state = [1] * len(beam.paths), None
    lengths, factors, growing, rod_forces = [], [], [], []
    while all(tip < len(path.stations) - 1 for path, tip in zip(beam.paths, tips, strict=True)):
        state, by_tip = beam.state(tips, state), []
        for path, tip in enumerate(tips):
            G_I, G_II = beam.release_rates(state, path, tip)
            by_tip.append(wu_factor(*np.sqrt([G_I, G_II, G_Ic, G_IIc])) if G_I or G_II else math.inf)
        lengths.append([path.stations[tip] for path, tip in zip(beam.paths, tips, strict=True)])
        factors.append(min(by_tip))
        growing.append(by_tip.index(min(by_tip)))
        rod_forces.append(beam.rod_forces(state))
        tips[growing[-1]] += 1
    return GrowthCurve(np.array(lengths), np.array(factors), growing, np.array(rod_forces))


class Plane(NamedTuple):
    """The cracks of the hole with this index, at one angle. A sharp corner has one plane, and no angle."""

    hole: int
    angle: float | None
    shape: Shape


def planes(beam: ModelledBeam) -> list[Plane]:
    asked, found = dict(beam.options).get("crack_angle"), []
    for index in beam.judged_holes:
        sense = -1 if beam.loading.shears[index] < 0 else 1
        angles = PLANES if asked is None else (asked,)
        for angle in (None,) if beam.shape.holes[index].sharp else angles:
            found.append(Plane(index, angle, with_crack_paths(beam.shape, index, sense, angle or 0.0)))
    return found


def curves(state: Stressed) -> dict[Plane, GrowthCurve]:
    """Return the curve of each plane.

    A curve's form follows from the shape, the mix of loads and G_IIc / G_Ic. Its loads scale with
    width sqrt(E_x G_Ic depth), so cases that differ only in these share it.
    """
    beam, material, chosen = state.beam, state.beam.material, planes(state.beam)
    size = max(map(abs, beam.loading.load))
    mix = tuple(ratio(force, size) for force in beam.loading.load)
    scale = beam.width * math.sqrt(material["E_x"] * material["G_Ic"] * beam.depth) / size
    found = {}
    for plane, solved in zip(chosen, state.variants([each.shape for each in chosen]), strict=True):
        unit = _unit_curve(plane.shape, solved.field, mix, ratio(material["G_IIc"], material["G_Ic"]))
        found[plane] = unit._replace(factors=unit.factors * scale, rod_forces=unit.rod_forces * size)
    return found


@lru_cache(maxsize=24)
def _unit_curve(shape: Shape, field: StressField, mix: LoadVector, energy_ratio: float) -> GrowthCurve:
    return grow(SplitBeam(shape, field, field.shares(mix)), 1.0, energy_ratio)


def crack_growth(state: Stressed) -> Outcome:
    """The least peak of all planes. Its place is the mouth of the crack that then runs."""
    beam, by_plane = state.beam, curves(state)
    plane, curve = min(by_plane.items(), key=lambda each: each[1].factors.max())
    first_crack = averaged_stress(state).weakest_link()
    notes = [LOWER_BOUND] if curve.still_rises else []
    if _is_at_another_corner(beam, first_crack):
        notes.append(_OTHER_CORNER)
    in_rods = force_in_one_rod(plane.shape, curve)[curve.peak] / abs(beam.loading.shears[plane.hole])
    extras = {
        "curve_crack_growth": STILL_RISING if curve.still_rises else PEAK,
        "plane_crack_growth": math.nan if plane.angle is None else plane.angle,
        "length_crack_growth": round(float(curve.lengths[curve.peak].max()) * beam.depth, 1),
        "rod_force_crack_growth": float(f"{in_rods:.4g}") if beam.shape.rods else math.nan,
        "first crack": first_crack.factor,
        "curves": [_record(beam, each, its_curve) for each, its_curve in by_plane.items()],
    }
    x, y = plane.shape.cracks[curve.growing[curve.peak]].mouth
    return Outcome(float(curve.factors.max()), x, y, ", and ".join(notes), extras)


def _is_at_another_corner(beam: ModelledBeam, first_crack: Outcome) -> bool:
    if first_crack.x is None or first_crack.y is None:
        return False
    index = beam.shape.nearest(first_crack.x)
    hole = beam.shape.holes[index]
    if hole.distance(first_crack.x, first_crack.y) > 0.1:  # It is at a bearing or at the end of a rod.
        return False
    return (first_crack.x - hole.position) * (first_crack.y - hole.offset) * beam.loading.shears[index] < 0


def force_in_one_rod(shape: Shape, curve: GrowthCurve) -> Floats:
    """Return the largest tension in any one rod in each state, in N under the reference load."""
    counts = [shape.rods[gauge.rod].count for gauge in gauges(shape)]
    return (curve.rod_forces / counts).max(axis=1, initial=0)


def _record(beam: ModelledBeam, plane: Plane, curve: GrowthCurve) -> dict[str, object]:
    """Return a curve as the store keeps it. A state is both lengths in mm, the factor and a rod's N."""
    in_rods = force_in_one_rod(plane.shape, curve) * curve.factors
    states = np.column_stack([curve.lengths * beam.depth, curve.factors, in_rods]).tolist()
    return {
        "hole": plane.hole,
        "angle": plane.angle,
        "shear": beam.loading.shears[plane.hole],
        "mouths": [list(path.mouth) for path in plane.shape.cracks],
        "still rises": curve.still_rises,
        "states": [[float(f"{value:.7g}") for value in state] for state in states],
    }


def prepare(beam: ModelledBeam, inputs: Inputs) -> ModelledBeam:
    """Read `crack_angle`, and refuse what the model does not cover."""
    if inputs.stated("crack_angle"):
        angle = inputs.number("crack_angle")
        if outside(angle, 0, STEEPEST):
            raise InvalidCase(f"crack_angle runs from 0 to {STEEPEST:g} degrees, not {angle:g}")
        beam = replace(beam, options=tuple((dict(beam.options) | {"crack_angle": angle}).items()))
    if reason := _not_covered(beam):
        raise InvalidCase(f"crack growth and failure are not modelled {reason}")
    cracked_shapes(beam)  # A crack may lack the room to grow.
    return beam


def _not_covered(beam: ModelledBeam) -> str:
    shape = beam.shape
    if shape.overlays:
        kind = "with panels" if shape.panels else "in CLT, with cross_layers"
        return f"{kind}: they bridge the whole crack, and fail in ways of their own"
    if below(least_gap(shape.holes), NEIGHBOURS):
        return f"for holes with under {NEIGHBOURS:g} depths between them: their cracks would join"
    if above(shape.refinement, FINEST_MESH):
        return f"with a mesh_refinement over {FINEST_MESH:g}: it would take too much memory"
    for loaded in beam.under_each():
        if not all(_shear_decides(loaded, hole) for hole in loaded.member.holes):
            return (
                "at a hole without a clear shear force: V must keep its sign along the hole, and be at "
                f"least 1/{MOST_PER_SHEAR:g} of N and of M / depth, or other corners crack"
            )
    return ""


def _shear_decides(beam: ModelledBeam, hole: Hole) -> bool:
    left, (N, V, M), right = (beam.member.statics.at(x) for x in (hole.left, hole.position, hole.right))
    keeps_its_sign = left.V * V > 0 and right.V * V > 0
    return keeps_its_sign and not above(max(abs(N), abs(M) / beam.depth), MOST_PER_SHEAR * abs(V))


def cracked_shapes(beam: ModelledBeam) -> list[Shape]:
    return [plane.shape for loaded in beam.under_each() for plane in planes(loaded)]


CRACK_GROWTH = Criterion(
    name="crack_growth",
    beam_types=("glulam",),
    meaning="The largest load while two cracks grow from the hole, on the weakest plane; a mean value",
    statistic="mean",
    stage="crack growth",
    evaluate=crack_growth,
    constants=FRACTURE_ENERGIES,
    parameters={"crack_angle": Parameter("deg")},
    prepare=prepare,
    nodal_measure=None,
    columns={"plane_crack_growth": "deg", "length_crack_growth": "mm", "rod_force_crack_growth": "-"},
    word_columns=("curve_crack_growth",),
    further_solves=True,
    known_variants=cracked_shapes,
    rank=20,
)
METHODS = [CRACK_GROWTH]
