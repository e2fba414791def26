"""What the reader must know beside the checks: doubts, defaults, and what is left out."""

from collections.abc import Iterator
from dataclasses import replace

from orchestrator.beams.strength_classes import EN_14080
from orchestrator.check.hole_checks import is_exempt
from orchestrator.check.member import Hole, Member, Rods
from orchestrator.check.rod_checks import RECONSTRUCTED
from orchestrator.check.timber_checks import bounded_tension, force_across


def all_notes(member: Member) -> list[str]:
    notes = [*unit_doubts(member), *_replaced_values(member), _crack_factor(member), *_defaults(member)]
    notes += [f"{hole.name}: {note}" for hole in member.holes for note in _hole_notes(member, hole)]
    return [*notes, *_scope(member)]


def unit_doubts(member: Member) -> Iterator[str]:
    """Forces written in kN or kNm would pass every check."""
    forces = [("force", load.force, 500, "N") for load in member.file.load]
    for table in member.file.hole:
        forces += [("N", table.N, 500, "N"), ("V", table.V, 500, "N"), ("M", table.M, 200_000, "N mm")]
    for key, value, least, unit in forces:
        if value and abs(value) < least:
            yield (
                f"CHECK THE UNITS: {key} = {value:g} is read as {value:g} {unit}, which is almost nothing. "
                "If that is meant, give 0."
            )
    for key, place in (
        (key, getattr(load, key)) for load in member.file.load for key in ("position", "start", "end")
    ):
        if place and abs(place) < 20:
            yield f"CHECK THE UNITS: {key} = {place:g} is read as {place:g} mm."


def _replaced_values(member: Member) -> Iterator[str]:
    file, of_class = member.file, EN_14080[member.file.material]
    for name, value in file.strengths.model_dump(exclude_none=True).items():
        if name in of_class and value != of_class[name]:
            yield f"{name} = {value:g} from the beam file replaces {of_class[name]:g} of {file.material}."
    if file.k_mod:
        yield f"k_mod = {file.k_mod:g} is set by the beam file."
    if file.gamma_M:
        yield f"gamma_M = {file.gamma_M:g} is set by the beam file, for the timber and any reinforcement."
    if file.k_c90 != 1:
        yield f"k_c90 = {file.k_c90:g} is set by the beam file. Its conditions are not checked."


def _crack_factor(member: Member) -> str:
    """Say which k_cr is used, and why."""
    file, k_cr = member.file, member.constants["k_cr"]
    if file.clt:
        return "The crack factor k_cr does not apply to cross-laminated timber."
    if file.k_cr is not None:
        where = "in shear and across the grain" if file.code == "onorm" else "in shear"
        return f"The crack factor k_cr = {k_cr:g} is set by the beam file, and applies {where}."
    if file.code == "din_na":
        return (
            f"Every shear check has the German annex's crack factor k_cr = min(1, 2.5 / f_vk) = {k_cr:.3g}."
        )
    if file.strengths.f_vk is not None:
        return (
            "The crack factor k_cr of this code is unconfirmed. The beam file sets f_vk, so k_cr is 1: "
            "that f_vk must allow for cracks. If it does not, set k_cr."
        )
    note = (
        "The crack factor of this code in shear is unconfirmed. On the safe side, every shear check has "
        f"k_cr = {k_cr:.3g}, so that k_cr f_vk = 2.5 MPa. Set k_cr or f_vk to use your code's value."
    )
    if file.code == "onorm":
        note += " Across the grain k_cr is 1, as in the source."
    return note


def _defaults(member: Member) -> Iterator[str]:
    """Name what is assumed where the beam file, or the source, says nothing."""
    file = member.file
    if member.statics and file.k_c90 == 1 and not file.clt:
        yield "The bearing has k_c90 = 1 and no added length, on the safe side."
    if not member.holes or file.clt:
        return
    yield (
        "The source does not show where the distance to the support ends. On the safe side, it runs from "
        "the hole's edge to the face of the bearing."
    )
    if not member.statics:
        yield (
            "V is taken as constant along each hole. Not checked: a point load over a hole, and the distance "
            "to any hole that is not in the beam file."
        )


def _hole_notes(member: Member, hole: Hole) -> Iterator[str]:
    if member.file.clt:
        yield "bending is checked on the layers along the beam, with the f_mk shown."
    elif hole.rods:
        yield from _rod_defaults(member, hole, hole.rods)
        yield from _rod_warnings(member, hole, hole.rods)
    elif hole.panels:
        yield "the panels take the timber's k_mod, as plywood and LVL do. For others, give lower strengths."
        if member.file.code != "onorm":
            yield "the ÖNORM's limits on panels are unconfirmed for this code. They count, on the safe side."
    elif is_exempt(member, hole):
        yield "a small hole, which needs only the geometric limits and the net section (Graz thesis, 2-1.1)."
    else:
        for check in bounded_tension(member, hole):
            yield (
                "the source also lists l_t90 <= 1.5 h_d, without saying for which code. It is not in the "
                f"verdict; with it, tension across the grain would be {check.utilisation:.2f}."
            )


def _rod_defaults(member: Member, hole: Hole, rods: Rods) -> Iterator[str]:
    is_german = member.file.code == "din_na"
    if not rods.inclined and not is_german:
        yield (
            "the limit of 4 diameters from the hole to a rod is the German annex's. It is unconfirmed here, "
            "and counts on the safe side."
        )
    if rods.glued and hole.table.f_k1k is None and not is_german:
        yield "the strength of the glue line is the German annex's. Set f_k1k if your code has another."
    if not rods.glued and rods.number > 1 and hole.table.a_2 is None:
        yield "on the safe side, the screws need 4 diameters between them. Set a_2 from their approval."


def _rod_warnings(member: Member, hole: Hole, rods: Rods) -> Iterator[str]:
    if rods.inclined:
        yield RECONSTRUCTED
    if hole.shear_vanishes:
        yield "V vanishes here, so both cracks may start near one face. Each row must hold either crack."
    elif rods.length < member.file.depth and _moment_leads(member, hole):
        yield (
            "M gives most of F_t90, so both cracks may start near one face. Each row is checked at "
            "its nearer crack only; let the rods cross both."
        )


def _moment_leads(member: Member, hole: Hole) -> bool:
    without = replace(hole, left=hole.left._replace(M=0.0), right=hole.right._replace(M=0.0))
    return force_across(member, hole)["F_t90"] > 2 * force_across(member, without)["F_t90"]


def _scope(member: Member) -> Iterator[str]:
    yield "Loads are design values of one combination; self-weight is not added."
    overhanging = (member.file.overhang or 0) > member.file.depth
    if overhanging and any(load.uniform and not load.given("start", "end") for load in member.file.load):
        yield "A uniform load without start and end lies between the supports, not on the overhangs."
    left_out = "deflection, vibration, buckling, fire, and bearing under point loads"
    if not member.statics:
        left_out = f"the beam away from the holes, its supports, {left_out}"
    yield f"Outside this check: {left_out}. The beam is straight, with no load hung across the grain."
