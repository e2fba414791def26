"""What the reader must know about the loads, their combinations and the reactions."""

from collections.abc import Iterator

from orchestrator.beams.alternatives import PERMANENT, VARIABLE
from orchestrator.check.combinations import SOURCE, WITHOUT, Combinations
from orchestrator.check.design_beam import DesignBeam
from orchestrator.check.loads import SPAN_BY_SPAN, GivenLoad, density
from orchestrator.check.result import DesignCheck


def load_notes(beam: DesignBeam, checks: list[DesignCheck]) -> Iterator[str]:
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
    elif _are_opposite(without_case):
        yield (
            "The design loads act in both directions, and are ADDED. "
            "If they are alternatives, give each a case."
        )


def _are_opposite(loads: list[GivenLoad]) -> bool:
    return len({given.size > 0 for given in loads}) > 1


def _pulling_supports(beam: DesignBeam) -> Iterator[str]:
    """The check of the anchorage names only the worst support."""
    if beam.combinations:
        reactions = beam.combinations.bounds(beam.combinations.reactions)[0].tolist()
    elif beam.statics and len(beam.member.supports) > 2:
        reactions = list(beam.statics.reactions)
    else:
        return
    rounding = 1e-9 * max(map(abs, reactions))
    for support, reaction in zip(beam.member.supports, reactions, strict=True):
        if reaction < -rounding:
            yield (
                f"The support at {support.position:g} mm must pull the beam down, with up to "
                f"{-reaction / 1000:.3g} kN. All forces assume that it does."
            )
