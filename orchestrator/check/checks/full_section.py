"""The full section and the supports, for a beam whose loads are known."""

from collections.abc import Iterator
from dataclasses import replace

from orchestrator.beams.statics import Statics, Support
from orchestrator.check import governing
from orchestrator.check.checks.result import (
    DesignCheck,
    named,
    not_checked,
    utilisation,
    within,
    worst_of_each,
)
from orchestrator.check.checks.timber import clt_shear
from orchestrator.check.input.design_beam import DesignBeam
from orchestrator.check.input.schema import BearingScrews
from orchestrator.codes.equation import Working
from orchestrator.codes.glulam import bearing, bending, rods, shear
from orchestrator.codes.glulam.standards import F_C90D, F_VD, bending_strength, design_value

_BEARING = ("bearing", "Bearing at the supports")


def beam_checks(beam: DesignBeam) -> list[DesignCheck]:
    """Return each check at its worst place or support, and in its worst combination."""
    checks: list[DesignCheck] = []
    if beam.statics:
        checks += _under_design_loads(beam, beam.statics)
    elif beam.combinations:
        for combination in governing.for_beam(beam.combinations):
            checks += named(_under_design_loads(beam.under(combination), combination.statics), combination)
    return worst_of_each(checks)


def _under_design_loads(beam: DesignBeam, statics: Statics) -> Iterator[DesignCheck]:
    file = beam.file
    x = max(statics.stations, key=lambda x: abs(statics.at(x).M))
    work = beam.working().given(b=file.clt.along if file.clt else file.width)
    work.find(bending.GROSS, case=f"at x = {x:.0f} mm", M=statics.at(x).M)
    bending_strength(work)
    yield utilisation("bending", "Bending of the full section", work, "sigma_m / f_md")

    x = max(statics.stations, key=lambda x: abs(statics.at(x).V))
    if file.clt:
        yield from clt_shear(beam, file.clt, statics.at(x).V, file.depth)
        yield not_checked(*_BEARING, "The source has no rule for cross-laminated timber.")
        return
    work = beam.working()
    work.find(shear.GROSS, case=f"at x = {x:.0f} mm", V=statics.at(x).V)
    work.find(F_VD)
    yield utilisation("shear", "Shear of the full section", work, "tau / f_vd")
    yield from _supports(beam, statics)


def _supports(beam: DesignBeam, statics: Statics) -> Iterator[DesignCheck]:
    member, reactions = beam.member, statics.reactions
    least, most = min(reactions), max(reactions)
    if least < -1e-9 * abs(most):
        lifting = member.supports[reactions.index(least)]
        name = "A support" if len(reactions) == 2 else f"The support at {lifting.position:g} mm"
        reason = f"{name} lifts with {-least / 1000:.3g} kN. The source has no rule for holding it down."
        yield not_checked("uplift", "Anchorage of a support", reason)
    for support, reaction in zip(member.supports, reactions, strict=True):
        if reaction > 0:
            yield from _bearing(beam, support, reaction)


def _bearing(beam: DesignBeam, support: Support, reaction: float) -> Iterator[DesignCheck]:
    member = beam.member
    are_alike = len(member.supports) == 2 and len({each.bearing_length for each in member.supports}) == 1
    place = f"support at {support.position:g} mm"
    work = beam.working().given(R=reaction, l_s=support.bearing_length)
    if screws := beam.file.bearing_screws:
        to_end = min(support.position - member.left, member.right - support.position)
        yield from _screwed(work, screws, to_end, "" if are_alike else f"The {place} governs.")
        return
    work.find(bearing.STRESS, case="larger reaction" if are_alike else place)
    work.find(F_C90D)
    yield utilisation(*_BEARING, work, "sigma_c90 / (k_c90 * f_c90d)")


def _screwed(work: Working, screws: BearingScrews, overhang: float, remark: str) -> Iterator[DesignCheck]:
    _, width = rods.SCREW_SPACINGS
    across = within(width, work.given(d_r=screws.diameter, n=screws.count_across), "bearing")
    yield replace(across, title="Width for the bearing screws")
    approval = {name: getattr(screws, name) for name in ("f_axk", "f_yk", "c_h")}
    if missing := [name for name, value in approval.items() if value is None]:
        yield not_checked(*_BEARING, f"Give {', '.join(missing)} in [bearing_screws], from their approval.")
        return
    spacing = screws.spacing or 0.0
    work = work.given(d_r=screws.diameter, d_1=screws.core_diameter, l_ef=screws.length, **approval)
    to_end = overhang - (screws.count_along - 1) * spacing / 2
    work = work.given(n_0=screws.count_along, n_90=screws.count_across, a_1=spacing, a_1c=to_end)
    bearing.screwed_capacity(work)
    work.find(design_value("R_c90", "gamma_R", "N"))
    check = utilisation(*_BEARING, work, "R / R_c90d", remark)
    yield replace(
        check, unchecked="the screws' least spacing and end distance along the grain; see their approval"
    )
