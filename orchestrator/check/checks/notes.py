"""What the reader must know beside the checks: doubts, defaults, how the loads act, and what is left out."""

from collections.abc import Iterator
from dataclasses import replace

from orchestrator.beams.alternatives import PERMANENT, VARIABLE
from orchestrator.beams.inputs import MARK, Doubt, slight_values
from orchestrator.beams.member import Rods
from orchestrator.check.checks.hole import is_exempt
from orchestrator.check.checks.reinforcement import RECONSTRUCTED
from orchestrator.check.checks.result import DesignCheck
from orchestrator.check.checks.timber import force_across
from orchestrator.check.combinations import SOURCE, WITHOUT, Combinations
from orchestrator.check.input.design_beam import DesignBeam, DesignHole
from orchestrator.check.input.loads import SPAN_BY_SPAN, GivenLoad, density

ADDED = "The design loads act in both directions, and are ADDED. If they are alternatives, give each a case."


def all_notes(beam: DesignBeam, checks: dict[str, list[DesignCheck]]) -> list[str]:
    notes = [
        *map(_doubt_note, unit_doubts(beam)),
        *_own_files(beam),
        *_lvl_notes(beam),
        *_replaced_values(beam),
        _crack_factor(beam),
        *_defaults(beam),
    ]
    for hole in beam.holes:
        notes += [f"{hole.name}: {note}" for note in _hole_notes(beam, hole, checks[hole.name])]
    return [*notes, *_load_notes(beam, [check for own in checks.values() for check in own]), _scope(beam)]


def unit_doubts(beam: DesignBeam) -> list[Doubt]:
    """Forces written in kN or kNm would pass every check."""
    tables = (*beam.file.load, *beam.file.hole)
    return [doubt for table in tables for doubt in slight_values(vars(table))]


def _doubt_note(doubt: Doubt) -> str:
    note = f"{MARK}: {doubt.name} = {doubt.value:g} {doubt.read_as}"
    if doubt.unit == "mm":
        return f"{note}."
    return f"{note}, which is almost nothing. If that is meant, give 0."


def _own_files(beam: DesignBeam) -> Iterator[str]:
    timber = beam.file.timber
    if timber.source:
        yield f"{timber.name} is YOUR OWN MATERIAL, from {beam.file.material}. Source: {timber.source}"
    for rule in beam.file.own_rules:
        yield (
            f"{rule.name} is YOUR OWN RULE, from {rule.origin}, and no part of holebeam. It counts in the "
            f"verdict and in the answers, beside the checks of the code. Source: {rule.source}"
        )


def _lvl_notes(beam: DesignBeam) -> Iterator[str]:
    if not beam.file.is_lvl:
        return
    yield (
        "LVL is checked edgewise, with the force across the grain and the peak shear of glulam, as excerpts "
        "of the LVL Handbook Europe have it. Check the values against the product's declaration."
    )
    yield (
        "UNCONFIRMED for LVL: the geometric limits of holes, k_mod and the crack factor k_cr are those of "
        "glulam. k_h never raises the bending strength, and f_t0k has no factor for the length."
    )
    if any(hole.rods for hole in beam.holes) or beam.file.bearing_screws:
        yield "The rules for rods and screws are UNCONFIRMED for LVL. At holes, the handbook advises plywood."


def _replaced_values(beam: DesignBeam) -> Iterator[str]:
    file, of_class = beam.file, beam.file.of_class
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
        where = "in shear and across the grain" if beam.code.k_cr_across_grain else "in shear"
        return f"The crack factor k_cr = {k_cr:g} is set by the beam file, and applies {where}."
    if beam.code.k_cr_confirmed:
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
    if beam.code.k_cr_across_grain:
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
        if not beam.code.panel_limits_confirmed:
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
    confirmed = beam.code.rod_rules_confirmed
    if not rods.inclined and not confirmed:
        yield (
            "the limit of 4 diameters from the hole to a rod is the German annex's. It is unconfirmed here, "
            "and counts on the safe side."
        )
    if rods.glued and hole.table.f_k1k is None and not confirmed:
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


def _load_notes(beam: DesignBeam, checks: list[DesignCheck]) -> Iterator[str]:
    file = beam.file
    if beam.combinations and file.is_characteristic:
        yield from _combination_notes(beam, beam.combinations)
    else:
        yield _design_note(beam)
    if not beam.loads:
        return
    yield from _acting_together(beam, checks)
    overhanging = max(beam.overhangs) > file.depth
    if overhanging and any(load.uniform and not load.given("start", "end") for load in file.load):
        yield "A uniform load without start and end lies between the supports, not on the overhangs."
    if len(beam.member.supports) > 2:
        yield (
            "The beam is continuous. Its reactions are those of the full section on rigid supports, without "
            "shear deformation or settlement. The rules for holes treat hogging like sagging."
        )
    yield from _pulling_supports(beam)


def _design_note(beam: DesignBeam) -> str:
    file, note = beam.file, "Loads are design values of one combination"
    if beam.combinations:
        note += " for each case"
    if not file.self_weight:
        return f"{note}; self-weight is not added."
    return f"{note}. Self-weight is added with {density(file):.0f} kg/m3, times {file.factors.gamma_G:g}."


def _combination_notes(beam: DesignBeam, combinations: Combinations) -> Iterator[str]:
    file, gammas, kinds = beam.file, combinations.gammas, combinations.actions
    yield (
        f"Loads are characteristic, and are combined ({SOURCE}) with gamma_G = {gammas.gamma_G:g} or "
        f"{gammas.gamma_G_inf:g} on all permanent loads together, and gamma_Q = {gammas.gamma_Q:g}. Each "
        "variable action leads in turn, or is absent. k_mod is that of the shortest action present. "
        "Static equilibrium (EQU) and accidents are not checked."
    )
    if patterned := [kind for kind in kinds if kind in SPAN_BY_SPAN]:
        yield f"The {' and '.join(patterned)} loads act or not span by span. A cantilever counts as a span."
    if whole := [kind for kind in kinds if kind not in (PERMANENT, *SPAN_BY_SPAN)]:
        yield f"The {' and '.join(whole)} loads act only as written, not span by span."
    if file.self_weight:
        yield f"Self-weight is added as a permanent load, with {density(file):.0f} kg/m3."
    elif PERMANENT in kinds:
        yield "Self-weight is not added. Include it in the permanent loads, or set self_weight = true."
    else:
        yield "There is NO PERMANENT LOAD, and self-weight is not added."
    if file.load_duration:
        yield "load_duration is not used, because each kind of load has its own duration."


def _acting_together(beam: DesignBeam, checks: list[DesignCheck]) -> Iterator[str]:
    for kind in dict.fromkeys(given.kind for given in beam.loads):
        yield from _alternatives(kind, [given for given in beam.loads if given.kind == kind and given.size])
    if any(check.combination and WITHOUT in check.combination.name for check in checks):
        yield (
            f'"{WITHOUT}" names a variable load that relieves another of its kind, and is left off. '
            "Give the same case to loads that always act together."
        )


def _alternatives(kind: str | None, loads: list[GivenLoad]) -> Iterator[str]:
    """Say which loads of one kind act together."""
    cases = list(dict.fromkeys(f'"{given.case}"' for given in loads if given.case))
    without_case = [given for given in loads if not given.case]
    if len(cases) > 1:
        yield (
            f"The {kind or 'design'} loads have the cases {', '.join(cases)}, which never act together. "
            "Each check takes the worst."
        )
    if cases and without_case and kind in VARIABLE:
        yield (
            f"A {kind} load without a case acts with every case. On the safe side, "
            "the load or the case is left off where it helps."
        )
    if kind == PERMANENT and _are_opposite(loads):
        yield (
            "The permanent loads act in both directions. Neither is ever absent, but each direction takes "
            "the gamma_G that is worse. If they are alternatives, give each a case."
        )
    elif kind in VARIABLE and _are_opposite(without_case):
        yield (
            f"The {kind} loads act in both directions, and have no case. Each is left off where it helps, "
            "so each check takes the worse outcome."
        )
    elif _are_added(loads, without_case):
        yield ADDED


def _are_added(loads: list[GivenLoad], without_case: list[GivenLoad]) -> bool:
    """A single case is no alternative to anything, so it hides a load as one without a case does."""
    if not without_case or without_case[0].kind:
        return False
    has_one_case = len({given.case for given in loads}) == 2
    return _are_opposite(loads if has_one_case else without_case)


def _are_opposite(loads: list[GivenLoad]) -> bool:
    return len({given.size > 0 for given in loads}) > 1


def _pulling_supports(beam: DesignBeam) -> Iterator[str]:
    """The check of the anchorage names only the worst support."""
    if not beam.combinations and len(beam.member.supports) == 2:
        return
    reactions, _ = beam.reactions
    rounding = 1e-9 * max(map(abs, reactions))
    for support, reaction in zip(beam.member.supports, reactions, strict=True):
        if reaction < -rounding:
            yield (
                f"The support at {support.position:g} mm must pull the beam down, with up to "
                f"{-reaction / 1000:.3g} kN. All forces assume that it does."
            )


def _scope(beam: DesignBeam) -> str:
    left_out = "deflection, vibration, buckling, fire, and bearing under point loads"
    if not beam.loads:
        left_out = f"the beam away from the holes, its supports, {left_out}"
    return f"Outside this check: {left_out}. The beam is straight, with no load hung across the grain."
