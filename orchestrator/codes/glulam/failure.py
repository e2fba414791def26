"""The mean failure load: the larger of the first crack and the peak of crack growth, within four limits.

The limits are rules of the Graz thesis with mean strengths. That of shear on the net section was chosen with
the results of its tests in view. Each gives a factor on the reference load.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.member import Hole, Rods
from orchestrator.codes.equation import Equation, graz
from orchestrator.codes.glulam import bending, shear
from orchestrator.codes.glulam import rods as rod_rule
from orchestrator.codes.glulam.limits import hole_working
from orchestrator.criteria import crack_growth as growth
from orchestrator.criteria.crack_growth import GrowthCurve, Plane
from orchestrator.criteria.method import Outcome, Stressed
from orchestrator.criteria.stresses.glulam import averaged_stress
from orchestrator.fem.beam import ModelledBeam
from orchestrator.fem.growth.paths import gauges

# Means for GL32h and the thesis's rods, from its table 3.3. The net section has the material's own f_v.
STRENGTHS = {
    "f_v_beam": Parameter("MPa", 5.0),  # Series A, without a hole, failed at 5.04.
    "f_m_mean": Parameter("MPa", 42.5),
    "f_ax_mean": Parameter("MPa", 12.72),
    "rho_ax": Parameter("kg/m3", 440.0),  # the density that goes with f_ax_mean
    "f_glue_mean": Parameter("MPa", 7.86),
    "f_u_mean": Parameter("MPa", 970.0),  # 91.5 kN on 113.1 mm2 (eq. 3.81), times 1.2 for the mean
}

STEEL = Equation("F_t", "f_u * pi * d_core**2 / 4", "N", "Tensile capacity of one rod", graz("eq. 3.81"))
FLAT_SCREW = Equation(
    "k_ax", "min(1, 0.3 + 0.7 * alpha / 45)", "", "Factor for the angle", "ETA-11/0190, unconfirmed"
)
_LONGEST_GLUE_LINE = 1000.0  # mm; table 2.3 ends there

FIRST_CRACK, CRACK_GROWTH = "first_crack", "crack_growth"
LIMITS = {
    "net_shear": "shear on the net section",
    "shear": "shear on the full section",
    "bending": "bending",
    "withdrawal": "the withdrawal of a rod",
    "steel": "the steel of a rod",
}


class Bound(NamedTuple):
    """The load factor of one of LIMITS, and the index of the hole that it belongs to."""

    factor: float
    mode: str
    hole: int


def failure(state: Stressed) -> Outcome:
    beam, grown = state.beam, growth.crack_growth(state)
    first_crack, extras = averaged_stress(state).weakest_link(), grown.extras or {}
    assert grown.factor
    assert grown.x is not None
    assert first_crack.factor
    found, mode = grown, CRACK_GROWTH
    if first_crack.factor > grown.factor:
        found, mode = first_crack._replace(note=_joined(first_crack.note, grown.note)), FIRST_CRACK
    if extras["curve_crack_growth"] == growth.STILL_RISING:
        mode = growth.STILL_RISING

    bounds = _of_full_section(beam, beam.shape.nearest(grown.x))
    for index in beam.judged_holes:
        bounds += _of_net_section(beam, index)
    for plane, curve in growth.curves(state).items():
        bounds += _of_rods(beam, plane, curve)
    least = min(bounds)
    if least.factor < max(grown.factor, first_crack.factor):
        mode, note = least.mode, f"this is the limit of {LIMITS[least.mode]}, and no peak of crack growth"
        found = Outcome(least.factor, beam.shape.holes[least.hole].position, None, note)
    kept = {name: extras[name] for name in ("first crack", "curves")}
    note = _joined(found.note, _weaker_class(beam, bounds, found.factor or 0.0))
    return found._replace(note=note, extras={"failure_mode": mode, **kept})


def _joined(*notes: str) -> str:
    return ", and ".join(filter(None, notes))


def _weaker_class(beam: ModelledBeam, bounds: list[Bound], factor: float) -> str:
    """Say so if the default for GL32h decides that a weaker class does not fail in bending."""
    share = dict(beam.options).get("f_mk", 32.0) / 32
    in_bending = min((each.factor for each in bounds if each.mode == "bending"), default=math.inf)
    if beam.material["f_m_mean"] == STRENGTHS["f_m_mean"].default and share * in_bending < factor:
        return "this may be too high: f_m_mean is that of GL32h, so give that of this class"
    return ""


def _of_full_section(beam: ModelledBeam, hole: int) -> list[Bound]:
    """A whole beam is judged along its length. A segment has the V and M of the hole's centre."""
    statics, sizes = beam.member.statics, {"b": beam.width, "h": beam.depth}
    places = statics.stations if beam.member.is_whole_beam else [beam.member.holes[hole].position]
    forces = [statics.at(x) for x in places]
    tau = shear.GROSS(V=max(abs(each.V) for each in forces), k_cr=1, **sizes)
    sigma = bending.GROSS(M=max(abs(each.M) for each in forces), **sizes)
    bounds = [Bound(beam.material["f_v_beam"] / tau, "shear", hole)]
    return [*bounds, Bound(beam.material["f_m_mean"] / sigma, "bending", hole)] if sigma else bounds


def _of_net_section(beam: ModelledBeam, index: int) -> list[Bound]:
    hole = beam.member.holes[index]
    V = beam.member.statics.at(hole.position).V
    tau = shear.NET(V=V, k_cr=1, b=beam.width, h=beam.depth, h_d=hole.height)
    sigma = max(_net_bending(beam, hole, hole.position + side * hole.half_flat_x) for side in (-1, 1))
    bounds = [Bound(beam.material["f_v"] / tau, "net_shear", index)]
    return [*bounds, Bound(beam.material["f_m_mean"] / sigma, "bending", index)] if sigma else bounds


def _net_bending(beam: ModelledBeam, hole: Hole, x: float) -> float:
    """Return the stress in MPa. The chords bend between the corners' arcs, so not at a round hole."""
    N, V, M = beam.member.statics.at(x)
    work = hole_working(beam.member.section, hole).given(N=N, V=V, M=M, a=2 * hole.half_flat_x)
    bending.net_modulus(work)
    bending.chord_modulus(work, is_round=False)
    work.find(bending.SECONDARY)
    return work.find(bending.STRESS_WITH_N) + work.find(bending.AXIAL)


def _of_rods(beam: ModelledBeam, plane: Plane, curve: GrowthCurve) -> list[Bound]:
    bounds = []
    for gauge, forces in zip(gauges(plane.shape), curve.rod_forces.T, strict=True):
        line = plane.shape.rods[gauge.rod]
        rods = next(each for each in beam.member.holes[line.hole].rods if each.diagonal == line.diagonal)
        capacities = {"steel": STEEL(f_u=beam.material["f_u_mean"], d_core=rods.core_diameter)}
        if gauge.anchorage:
            capacities["withdrawal"] = withdrawal(beam, rods, gauge.anchorage * beam.depth)
        for mode, capacity in capacities.items():
            bounds.append(Bound(rod_limit(curve, np.abs(forces) / rods.count, capacity), mode, plane.hole))
    return bounds


def rod_limit(curve: GrowthCurve, forces: Floats, capacity: float) -> float:
    """Return the least factor at which a rod with these `forces` under the reference load has `capacity`.

    The cracks reach a state only once the load has passed all states before it, and they leave it at its
    own factor. So a state counts between those two loads.
    """
    factors, forces = curve.factors[: curve.peak + 1], forces[: curve.peak + 1]
    leaves = np.maximum.accumulate(factors)
    arrives = np.concatenate([[0.0], leaves[:-1]])
    broken = forces * leaves > capacity
    return float(np.maximum(capacity / forces[broken], arrives[broken]).min(initial=math.inf))


def withdrawal(beam: ModelledBeam, rods: Rods, length: float) -> float:
    """Return the mean capacity in N of one rod that is anchored over this length in mm."""
    material = beam.material
    if not rods.glued:
        approval = {"f_axk": material["f_ax_mean"], "rho_k": material["rho_ax"]}
        return rod_rule.WITHDRAWAL(
            k_ax=FLAT_SCREW(alpha=rods.angle), d_r=rods.diameter, l_ef=length, **approval
        )
    # A long glue line is weaker, in the proportions of table 2.3.
    length = min(length, _LONGEST_GLUE_LINE)
    row, shortest = rod_rule.bond_strength(length), rod_rule.bond_strength(0)
    assert row
    assert shortest
    strength = material["f_glue_mean"] * row(l_ef=length) / shortest()
    return strength / rod_rule.BOND_STRESS(F_r=1, n=1, d_r=rods.diameter, l_ef=length)


def prepare(beam: ModelledBeam, inputs: Inputs) -> ModelledBeam:
    """What the limits read must be in `options` or `material`, by which outcomes are stored."""
    beam = growth.prepare(beam, inputs)
    rods = tuple(
        (row.diameter, row.core_diameter, row.glued) for hole in beam.member.holes for row in hole.rods
    )
    of_class = [("f_mk", inputs.positive(name)) for name in inputs.given("f_mk")]
    strengths = {name: inputs.positive(name) for name in STRENGTHS}
    return replace(
        beam, material={**beam.material, **strengths}, options=(*beam.options, ("rods", rods), *of_class)
    )


METHODS = [
    replace(
        growth.CRACK_GROWTH,
        name="failure",
        meaning="The larger of pfm and crack_growth, within limits of shear, bending, withdrawal and steel",
        stage="failure",
        evaluate=failure,
        parameters={**growth.CRACK_GROWTH.parameters, **STRENGTHS},
        prepare=prepare,
        columns={},
        word_columns=("failure_mode",),
        rank=21,
    )
]
