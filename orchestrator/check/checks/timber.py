"""The stresses in the timber at a hole, in glulam and in cross-laminated timber (CLT)."""

from collections.abc import Iterator
from dataclasses import replace

from orchestrator.check.checks.result import DesignCheck, not_checked, utilisation
from orchestrator.check.input.design_beam import DesignBeam, DesignHole
from orchestrator.check.input.schema import Layers
from orchestrator.codes.equation import Working
from orchestrator.codes.glulam import bending, shear, standards, tension
from orchestrator.codes.glulam.standards import F_C90D, F_T90D, F_VD, bending_strength, design_value


def force_across(beam: DesignBeam, hole: DesignHole) -> Working:
    """Return a calculation that has arrived at F_t90."""
    work = beam.working(hole)
    tension.tensile_force(work, hole.opening.is_round, hole.at_left, hole.at_right)
    return work


def stress_across(beam: DesignBeam, hole: DesignHole) -> Working:
    """Return a calculation that has arrived at sigma_t90 and f_t90d."""
    work = force_across(beam, hole)
    # Only the ÖNORM has a k_cr across the grain. Its value is 1.0, whatever is assumed in shear.
    work.values["k_cr"] = beam.file.k_cr or 1.0
    tension.tensile_stress(work, hole.opening.is_round, beam.code.stress)
    work.find(F_T90D)
    return work


def tension_across(beam: DesignBeam, hole: DesignHole) -> DesignCheck:
    remark = "The rule has no term for the axial force." if hole.N else ""
    work = stress_across(beam, hole)
    return utilisation("tension", "Tension across the grain", work, "sigma_t90 / f_t90d", remark)


def bounded_tension(beam: DesignBeam, hole: DesignHole) -> Iterator[DesignCheck]:
    """Yield the tension with l_t90 <= 1.5 h_d as advice, where that bound matters and may be the code's."""
    work = stress_across(beam, hole).given()
    unbounded = work["l_t90"]
    if not beam.code.may_bound_l_t90 or work.find(tension.SHORT_LENGTH) == unbounded:
        return
    work.find(beam.code.stress)
    remark = "The source lists this bound without saying for which code. Look it up in yours."
    check = utilisation(
        "bounded_tension", "Tension with l_t90 <= 1.5 h_d", work, "sigma_t90 / f_t90d", remark
    )
    yield replace(check, advice=True)


def net_shear(beam: DesignBeam, hole: DesignHole) -> DesignCheck:
    work = beam.working(hole)
    work.find(shear.NET, V=hole.shear)
    work.find(F_VD)
    return utilisation("net_shear", "Shear on the net section", work, "tau / f_vd")


def _peak(beam: DesignBeam, hole: DesignHole) -> Working:
    work = beam.working(hole)
    work.find(shear.NET, V=hole.shear)
    work.find(F_VD)
    work = work.given()
    work.find(shear.CONCENTRATION)
    work.find(shear.PEAK)
    return work


def peak_shear(beam: DesignBeam, hole: DesignHole) -> DesignCheck:
    if beam.code.peak_shear == "always":
        advice, remark = False, ""
    elif beam.file.is_lvl:
        advice, remark = False, "The LVL Handbook Europe asks for this check, by the excerpts that we have."
    elif beam.code.peak_shear == "rectangle with rods" and hole.rods and not hole.opening.is_round:
        advice = False
        remark = (
            "The source gives this check for the ÖNORM. We recall that the German annex asks for it at a "
            "rectangular hole with rods. That is unconfirmed, so it counts, on the safe side."
        )
    else:
        advice, remark = True, "A rule of the ÖNORM."
    if hole.opening.is_round or (hole.rods and hole.rods.inclined):
        remark += " The source calls it conservative for round holes and for inclined rods."
    check = utilisation("peak_shear", "Peak shear", _peak(beam, hole), "tau_max / f_vd", remark.strip())
    return replace(check, advice=advice)


def interaction(beam: DesignBeam, hole: DesignHole) -> DesignCheck:
    work = stress_across(beam, hole).given(**_peak(beam, hole).values)
    work.find(F_C90D)
    remark = (
        "A rule of SIA 265, with the peaks of both stresses. Its value does not fall to zero with the load."
    )
    check = utilisation(
        "interaction", "Shear with tension (SIA 265)", work, standards.SIA_INTERACTION, remark
    )
    return replace(check, advice=True)


def bending_checks(beam: DesignBeam, hole: DesignHole) -> Iterator[DesignCheck]:
    """Only the ÖNORM asks for the secondary moment, and only at a rectangular hole (Graz thesis, 2-1.2.1)."""
    with_secondary = bending_at_hole(beam, hole)
    if (beam.code.secondary_moment and not hole.opening.is_round) or with_secondary.utilisation is None:
        yield with_secondary
        return
    yield _net_bending(beam, hole)
    remark = f"A rule of the ÖNORM for rectangular holes. {with_secondary.remark}".strip()
    yield replace(with_secondary, advice=True, remark=remark)


def _net_bending(beam: DesignBeam, hole: DesignHole) -> DesignCheck:
    work = beam.working(hole).given(N=hole.N)
    bending.net_modulus(work)
    stress = bending.NET_STRESS_WITH_N if hole.N else bending.NET_STRESS
    for side, forces in (("left", hole.at_left), ("right", hole.at_right)):
        work.find(stress, f"sigma_{side}", f"{side} edge", M=forces.M)
    return _bending_utilisation("net_bending", "Bending on the net section", work, hole)


def bending_at_hole(beam: DesignBeam, hole: DesignHole) -> DesignCheck:
    title = "Bending with the secondary moment"
    strength = axial_strength(hole)
    if hole.N and f"{strength}k" not in beam.constants:
        reason = f"With an axial force, give {strength}k in [strengths]."
        return not_checked("bending", "Bending at the hole", reason)
    work = beam.working(hole).given(N=hole.N)
    if beam.file.clt:
        work = work.given(b=beam.file.clt.along)
    is_round = hole.opening.is_round
    bending.net_modulus(work)
    bending.chord_modulus(work, is_round)
    for side, forces in (("left", hole.at_left), ("right", hole.at_right)):
        work.find(bending.SECONDARY_ROUND if is_round else bending.SECONDARY, case=f"{side} edge", V=forces.V)
        stress = bending.STRESS_WITH_N if hole.N else bending.STRESS
        work.find(stress, f"sigma_{side}", f"{side} edge", M=forces.M)
    return _bending_utilisation("bending", title, work, hole)


def axial_strength(hole: DesignHole) -> str:
    return "f_t0" if hole.N > 0 else "f_c0"


def _bending_utilisation(key: str, title: str, work: Working, hole: DesignHole) -> DesignCheck:
    """End a calculation that knows the bending stress at both edges of the hole."""
    work.find(bending.WORSE_EDGE)
    bending_strength(work)
    if not hole.N:
        return utilisation(key, title, work, "sigma_m / f_md")
    strength = axial_strength(hole)
    work.find(bending.AXIAL)
    work.find(design_value(strength))
    remark = "The source has no rule with an axial force. The two utilisations are added, without buckling."
    return utilisation(key, title, work, f"sigma_m / f_md + sigma_0 / {strength}d", remark)


def clt_shear(beam: DesignBeam, layers: Layers, force: float, height: float) -> Iterator[DesignCheck]:
    """Check the shear force on a section of which `height` is left."""
    start = beam.working().given(V=force, h_n=height, t_l=layers.along, t_q=layers.across)
    for key, equation, strength in (
        ("gross", shear.CLT_GROSS, shear.CLT_F_VGROSSK),
        ("net", shear.CLT_NET, layers.f_vnetk),
    ):
        names = (f"clt_{key}_shear", f"{key.capitalize()} shear of the layers")
        if strength is None:
            yield not_checked(*names, "Give f_vnetk in [clt], from the product's approval.")
            continue
        work = start.given(f_vk=strength)
        work.find(equation)
        work.find(design_value("f_v"))
        yield utilisation(*names, work, "tau / f_vd")
    yield not_checked("clt_crossings", "Shear in the crossing areas", "This check is not implemented.")


def clt_at_hole(beam: DesignBeam, hole: DesignHole, layers: Layers) -> Iterator[DesignCheck]:
    """Some of the rules for CLT are not implemented, so it never ends in a pass."""
    yield not_checked("clt_limits", "Geometric limits", "The source's limits are for glulam.")
    yield from clt_shear(beam, layers, hole.shear, hole.section.depth - hole.opening.height)
    reason = "Flaig's factors k1 to k5 are not implemented. The shear stresses above lack them."
    yield not_checked("clt_concentration", "Stress peaks at the hole", reason)
    yield bending_at_hole(beam, hole)
