"""A hole with rods on each side, or a panel on each face. They carry all tension across the grain."""

from collections.abc import Iterator
from dataclasses import replace

from orchestrator.beams.member import Panels, Rods, through_length
from orchestrator.check.checks.result import DesignCheck, not_checked, utilisation, within
from orchestrator.check.checks.timber import axial_strength, force_across
from orchestrator.check.input.design_beam import DesignBeam, DesignHole
from orchestrator.codes.equation import Equation, Working, graz
from orchestrator.codes.glulam import bending
from orchestrator.codes.glulam import panels as panel_rule
from orchestrator.codes.glulam import rods as rod_rule
from orchestrator.codes.glulam.standards import bending_strength, design_value
from surrogates.support.limits import above

RECONSTRUCTED = (
    "The codes allow rods only at 90 degrees. The force in inclined rods is our reconstruction from "
    "eq. 2.18 and 2.19 of the Graz thesis, and no rule of any standard."
)
_ANCHORAGE = ("rod_anchorage", "Anchorage of the rods")
_ROW_FORCE = Equation("F_r", "F_t90", "N", "Force in one row of rods", graz("eq. 3.61"))
_MOMENT_AT_RODS = Equation("M_r", "abs(M) + abs(V) * a_1c", "N mm", "Moment at the rods, at most", "statics")


def rod_checks(beam: DesignBeam, hole: DesignHole, rods: Rods) -> Iterator[DesignCheck]:
    length = rods.length or through_length(rods, hole.section.depth)
    sizes = {"d_r": rods.diameter, "n": rods.count, "l_r": length}
    sizes |= {"a_1c": rods.distance, "alpha": rods.angle}
    yield from _limits(beam.working(hole).given(**sizes), hole, rods)
    if reason := _beyond_the_rule(hole, rods):
        yield not_checked("rod_force", "Force in the rods", reason)
        return
    work = force_across(beam, hole)
    work.values |= sizes | {"V": hole.at_centre.V, "M": hole.at_centre.M}
    if rods.inclined:
        rod_rule.rod_force(work)
    work.find(rod_rule.GOVERNING if rods.inclined else _ROW_FORCE)
    anchorage = _anchorage(beam, hole, rods, work)
    if rods.inclined:
        remark = f"{anchorage.remark} {RECONSTRUCTED}".strip()
        anchorage = replace(anchorage, remark=remark, unchecked="the least length of an inclined rod")
    yield anchorage
    # A check that was not made shows no steps, so the next one shows those that led to the force.
    yield _steel(hole, work.given() if anchorage.steps else work)
    yield _bending(beam.working(hole).given(**sizes), hole, rods)


def _limits(work: Working, hole: DesignHole, rods: Rods) -> Iterator[DesignCheck]:
    if rods.glued:
        to_hole, width = rod_rule.GLUED_SPACINGS
    else:
        to_hole, _ = rod_rule.INCLINED_SCREW_SPACINGS if rods.inclined else rod_rule.SCREW_SPACINGS
        width = rod_rule.SCREW_WIDTH
        work = work.given(a_2=hole.table.a_2 or rod_rule.SCREWS_APART * rods.diameter)
    for limit in (rod_rule.DIAMETER, width, to_hole):
        yield within(limit, work.given(), "rod")
    if not rods.inclined:
        yield within(rod_rule.VERTICAL_TO_HOLE, work.given(), "rod")
        rod_rule.lengths_to_cracks(work, hole.opening.is_round, inclined=False)
        yield within(rod_rule.LENGTH, work, "rod")


def _beyond_the_rule(hole: DesignHole, rods: Rods) -> str:
    if above(rods.distance, rod_rule.FARTHEST * rods.diameter):
        return f"The source has no rods farther than {rod_rule.FARTHEST:g} diameters from the hole."
    low, high = rod_rule.ANGLES
    is_central_circle = hole.opening.is_round and not hole.opening.offset
    if rods.inclined and not (is_central_circle and low <= rods.angle <= high):
        return f"The reconstruction covers only central round holes and rods at {low:g} to {high:g} degrees."
    if rods.inclined and hole.shear_vanishes:
        return "Inclined rods need a shear force that keeps its sign along the hole."
    return ""


def _anchorage(beam: DesignBeam, hole: DesignHole, rods: Rods, work: Working) -> DesignCheck:
    rod_rule.lengths_to_cracks(work, hole.opening.is_round, rods.inclined)
    if work.find(rod_rule.ANCHORAGE_AT_EITHER_CRACK if hole.shear_vanishes else rod_rule.ANCHORAGE) <= 0:
        return DesignCheck(
            *_ANCHORAGE, "fails", steps=tuple(work.steps), remark="The rods end before the crack."
        )
    return _glue_line(beam, hole, work) if rods.glued else _withdrawal(hole, rods, work)


def _glue_line(beam: DesignBeam, hole: DesignHole, work: Working) -> DesignCheck:
    if hole.table.f_k1k is not None:
        work.values["f_k1k"] = hole.table.f_k1k
    elif beam.file.service_class < 3 and (row := rod_rule.bond_strength(work["l_ef"])):
        work.find(row)
    else:
        return not_checked(*_ANCHORAGE, "Give f_k1k: table 2.3 ends at service class 2 and at 1000 mm.")
    work.find(rod_rule.BOND_STRESS)
    work.find(design_value("f_k1", "gamma_R"))
    return utilisation(*_ANCHORAGE, work, "tau_ef / f_k1d")


def _withdrawal(hole: DesignHole, rods: Rods, work: Working) -> DesignCheck:
    table = hole.table
    if table.f_axk is None and rods.inclined:
        return _estimated_withdrawal(work)
    if table.f_axk is None:
        return not_checked(*_ANCHORAGE, "Give f_axk, the withdrawal parameter from the screw's approval.")
    if table.k_ax is None and rods.inclined:
        return not_checked(*_ANCHORAGE, "Give k_ax, the factor for this angle from the screw's approval.")
    work.find(rod_rule.WITHDRAWAL, f_axk=table.f_axk, k_ax=table.k_ax or 1.0)
    work.find(design_value("R_ax", "gamma_R", "N"))
    return utilisation(*_ANCHORAGE, work, "F_r / (n * R_axd)")


def _estimated_withdrawal(work: Working) -> DesignCheck:
    """The strength of another product gives a number, but never a pass."""
    work.find(rod_rule.THREAD_STRENGTH)
    work.find(rod_rule.THREAD_WITHDRAWAL)
    work.find(design_value("R_ax", "gamma_R", "N"))
    remark = (
        "Give f_axk and k_ax from the screw's approval. This number is only an estimate, "
        "with the strength of the thesis's threaded rods (approval Z-9.1-777)."
    )
    check = utilisation(*_ANCHORAGE, work, "F_r / (n * R_axd)", remark)
    return replace(check, status="not checked") if check.holds else check


def _steel(hole: DesignHole, work: Working) -> DesignCheck:
    names = ("rod_steel", "Steel of the rods")
    if hole.table.f_tensk is None:
        return not_checked(*names, "Give f_tensk, the characteristic tensile capacity of one rod in N.")
    work.find(rod_rule.STEEL, f_tensk=hole.table.f_tensk)
    return utilisation(*names, work, "F_r / (n * F_td)")


def _bending(work: Working, hole: DesignHole, rods: Rods) -> DesignCheck:
    names = ("rod_bending", "Bending through the rods' bores")
    strength = axial_strength(hole)
    if hole.N and f"{strength}k" not in work.values:
        return not_checked(*names, f"With an axial force, give {strength}k in [strengths].")
    work.find(_MOMENT_AT_RODS, M=max(hole.at_left.M, hole.at_right.M, key=abs), V=hole.shear)
    if rods.inclined:
        bending.net_modulus(work)
    work.find(rod_rule.net_bending(rods.inclined))
    bending_strength(work)
    if not hole.N:
        return utilisation(*names, work, "sigma_m / f_md")
    work.find(bending.AXIAL, N=hole.N, b=work["b"] - rods.count * rods.diameter)
    work.find(design_value(strength))
    return utilisation(*names, work, f"sigma_m / f_md + sigma_0 / {strength}d")


def panel_checks(beam: DesignBeam, hole: DesignHole, panels: Panels) -> Iterator[DesignCheck]:
    sizes = {"l_p": panels.length, "h_p": panels.height, "t_r": panels.thickness}
    for limit in panel_rule.LIMITS:
        work = beam.working(hole).given(**sizes)
        for equation in (panel_rule.BESIDE, panel_rule.BEYOND):
            if equation.symbol == limit.symbol:
                work.find(equation)
        yield within(limit, work, "panel")

    work = force_across(beam, hole)
    work.values |= sizes | {"f_k2k": panel_rule.F_K2K}
    work.find(panel_rule.BESIDE)
    work.find(panel_rule.BEYOND)
    work.find(panel_rule.GLUED_HEIGHT_ROUND if hole.opening.is_round else panel_rule.GLUED_HEIGHT)
    work.find(panel_rule.GLUE_STRESS)
    work.find(design_value("f_k2", "gamma_R"))
    yield utilisation("panel_glue", "Glue line of the panels", work, "tau_ef / f_k2d")

    names = ("panel_rolling_shear", "Rolling shear in the panels")
    if hole.table.panel_f_rk is None:
        yield not_checked(*names, "Give panel_f_rk, the panel's rolling shear strength.")
    else:
        work = work.given(f_rk=hole.table.panel_f_rk)
        work.find(design_value("f_r", "gamma_R"))
        yield utilisation(*names, work, "tau_ef / f_rd")

    names = ("panel_tension", "Tension in the panels")
    if hole.table.panel_f_tk is None:
        yield not_checked(*names, "Give panel_f_tk, their tensile strength across the beam.")
    else:
        work = work.given(f_tk=hole.table.panel_f_tk)
        work.find(panel_rule.TENSION)
        work.find(design_value("f_t", "gamma_R"))
        yield utilisation(*names, work, "sigma_t / f_td", "The panels take the timber's k_mod.")
