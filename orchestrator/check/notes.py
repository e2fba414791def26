"""What the reader must know beside the checks: doubts, defaults, and what is left out."""

from collections.abc import Iterator
from dataclasses import replace

from orchestrator.beams.doubts import MARK, Doubt, slight_values
from orchestrator.beams.member import Rods
from orchestrator.beams.strength_classes import EN_14080
from orchestrator.check.design_beam import DesignBeam, DesignHole
from orchestrator.check.hole_checks import is_exempt
from orchestrator.check.load_notes import load_notes
from orchestrator.check.result import DesignCheck
from orchestrator.check.rod_checks import RECONSTRUCTED
from orchestrator.check.timber_checks import force_across


def all_notes(beam: DesignBeam, checks: dict[str, list[DesignCheck]]) -> list[str]:
    notes = [
        *map(_doubt_note, unit_doubts(beam)),
        *_replaced_values(beam),
        _crack_factor(beam),
        *_defaults(beam),
    ]
    for hole in beam.holes:
        notes += [f"{hole.name}: {note}" for note in _hole_notes(beam, hole, checks[hole.name])]
    return [*notes, *load_notes(beam, [check for own in checks.values() for check in own]), _scope(beam)]


def unit_doubts(beam: DesignBeam) -> list[Doubt]:
    """Forces written in kN or kNm would pass every check."""
    tables = (*beam.file.load, *beam.file.hole)
    return [doubt for table in tables for doubt in slight_values(vars(table))]


def _doubt_note(doubt: Doubt) -> str:
    note = f"{MARK}: {doubt.name} = {doubt.value:g} {doubt.read_as}"
    if doubt.unit == "mm":
        return f"{note}."
    return f"{note}, which is almost nothing. If that is meant, give 0."


def _replaced_values(beam: DesignBeam) -> Iterator[str]:
    file, of_class = beam.file, EN_14080[beam.file.material]
    for name, value in file.strengths.model_dump(exclude_none=True).items():
        if name in of_class and value != of_class[name]:
            yield f"{name} = {value:g} from the beam file replaces {of_class[name]:g} of {file.material}."
    if file.k_mod and file.is_characteristic:
        yield f"k_mod = {file.k_mod:g} is set by the beam file, for loads of ANY duration."
    elif file.k_mod:
        yield f"k_mod = {file.k_mod:g} is set by the beam file."
    if file.gamma_M:
        yield f"gamma_M = {file.gamma_M:g} is set by the beam file, for the timber and any reinforcement."
    if file.k_c90 != 1:
        yield f"k_c90 = {file.k_c90:g} is set by the beam file. Its conditions are not checked."


def _crack_factor(beam: DesignBeam) -> str:
    """Say which k_cr is used, and why."""
    file, k_cr = beam.file, beam.constants["k_cr"]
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


def _defaults(beam: DesignBeam) -> Iterator[str]:
    """Name what is assumed where the beam file, or the source, says nothing."""
    file = beam.file
    if beam.loads and file.k_c90 == 1 and not file.clt:
        yield "The bearing has k_c90 = 1 and no added length, on the safe side."
    if not beam.holes or file.clt:
        return
    yield (
        "The source does not show where the distance to the support ends. On the safe side, it runs from "
        "the hole's edge to the face of the bearing."
    )
    if not beam.loads:
        yield (
            "V is taken as constant along each hole. Not checked: a point load over a hole, and the distance "
            "to any hole that is not in the beam file."
        )


def _hole_notes(beam: DesignBeam, hole: DesignHole, checks: list[DesignCheck]) -> Iterator[str]:
    if beam.file.clt:
        yield "bending is checked on the layers along the beam, with the f_mk shown."
    elif hole.rods:
        yield from _rod_defaults(beam, hole, hole.rods)
        yield from _rod_warnings(beam, hole, hole.rods, checks)
    elif hole.panels:
        yield "the panels take the timber's k_mod, as plywood and LVL do. For others, give lower strengths."
        if beam.file.code != "onorm":
            yield "the ÖNORM's limits on panels are unconfirmed for this code. They count, on the safe side."
    elif is_exempt(beam, hole):
        yield "a small hole, which needs only the geometric limits and the net section (Graz thesis, 2-1.1)."
    if beam.code.limits_are_advice(hole.opening) and not beam.file.clt:
        yield (
            f"an opening of up to {beam.code.hole_above:g} mm is no hole in DIN 1052 (unconfirmed for the "
            "annex), so its geometric limits are advice. If one is not met, all checks of strength are made."
        )
    for check in checks:
        if check.key == "bounded_tension":
            yield (
                "the source also lists l_t90 <= 1.5 h_d, without saying for which code. It is not in the "
                f"verdict; with it, tension across the grain would be {check.utilisation:.2f}."
            )


def _rod_defaults(beam: DesignBeam, hole: DesignHole, rods: Rods) -> Iterator[str]:
    is_german = beam.file.code == "din_na"
    if not rods.inclined and not is_german:
        yield (
            "the limit of 4 diameters from the hole to a rod is the German annex's. It is unconfirmed here, "
            "and counts on the safe side."
        )
    if rods.glued and hole.table.f_k1k is None and not is_german:
        yield "the strength of the glue line is the German annex's. Set f_k1k if your code has another."
    if not rods.glued and rods.count > 1 and hole.table.a_2 is None:
        yield "on the safe side, the screws need 4 diameters between them. Set a_2 from their approval."


def _rod_warnings(beam: DesignBeam, hole: DesignHole, rods: Rods, checks: list[DesignCheck]) -> Iterator[str]:
    if rods.inclined:
        yield RECONSTRUCTED
    loaded = [hole.under(check.combination) for check in checks if check.combination] or [hole]
    if hole.shear_reverses:
        yield (
            "V takes both signs here, so a crack may start at any corner. On the safe side, each row must "
            "hold either crack in every combination. Rods through the whole depth do that best."
        )
    elif hole.shear_vanishes:
        yield "V vanishes here, so both cracks may start near one face. Each row must hold either crack."
    elif rods.length and rods.length < beam.file.depth and any(_moment_leads(beam, at) for at in loaded):
        yield (
            "M gives most of F_t90, so both cracks may start near one face. Each row is checked at "
            "its nearer crack only; let the rods cross both."
        )


def _moment_leads(beam: DesignBeam, hole: DesignHole) -> bool:
    without = replace(hole, at_left=hole.at_left._replace(M=0.0), at_right=hole.at_right._replace(M=0.0))
    return force_across(beam, hole)["F_t90"] > 2 * force_across(beam, without)["F_t90"]


def _scope(beam: DesignBeam) -> str:
    left_out = "deflection, vibration, buckling, fire, and bearing under point loads"
    if not beam.loads:
        left_out = f"the beam away from the holes, its supports, {left_out}"
    return f"Outside this check: {left_out}. The beam is straight, with no load hung across the grain."
