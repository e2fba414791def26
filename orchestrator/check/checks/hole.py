"""Which checks a hole needs, and its geometric limits."""

from collections.abc import Iterator
from dataclasses import replace

from orchestrator.check import governing
from orchestrator.check.checks import timber
from orchestrator.check.checks.own_rules import own_rule_checks
from orchestrator.check.checks.reinforcement import panel_checks, rod_checks
from orchestrator.check.checks.result import (
    DesignCheck,
    limit_names,
    named,
    not_checked,
    within,
    worst_of_each,
)
from orchestrator.check.input.design_beam import DesignBeam, DesignHole
from orchestrator.codes.glulam import standards
from orchestrator.codes.glulam.limits import Limit, chords
from orchestrator.codes.glulam.standards import size_of
from surrogates.support.limits import below

_DISTANCE_KEYS = {"l_A": "support_distance", "l_v": "end_distance"}


def hole_checks(beam: DesignBeam, hole: DesignHole) -> Iterator[DesignCheck]:
    """Yield the cheap geometric checks first, so that a search can stop at the first that fails."""
    if not beam.file.clt:
        yield from geometry(beam, hole)
        yield from _conditions(beam, hole)
    exempt = is_exempt(beam, hole)
    if beam.combinations is None:
        yield from _strength(beam, hole, exempt)
    else:
        checks: list[DesignCheck] = []
        alone = replace(beam, holes=(hole,))  # The other holes' forces are not needed.
        for combination in governing.for_hole(beam.combinations, hole.opening):
            loaded = alone.under(combination)
            checks += named(_strength(loaded, loaded.holes[0], exempt), combination)
        yield from worst_of_each(checks)
    yield from own_rule_checks(beam, hole)


def _strength(beam: DesignBeam, hole: DesignHole, exempt: bool) -> Iterator[DesignCheck]:
    if beam.file.clt:
        yield from timber.clt_at_hole(beam, hole, beam.file.clt)
        return
    if exempt:
        yield timber.net_shear(beam, hole)
        yield from timber.bending_checks(beam, hole)
        return
    if hole.rods:
        yield from rod_checks(beam, hole, hole.rods)
    elif hole.panels:
        yield from panel_checks(beam, hole, hole.panels)
    else:
        yield timber.tension_across(beam, hole)
        yield from timber.bounded_tension(beam, hole)
    yield timber.net_shear(beam, hole)
    yield timber.peak_shear(beam, hole)
    yield from timber.bending_checks(beam, hole)
    if not (hole.rods or hole.panels):
        yield timber.interaction(beam, hole)


def is_exempt(beam: DesignBeam, hole: DesignHole) -> bool:
    """Say whether this is a small hole that needs only the limits and the net section.

    Where the limits are advice, a hole that does not meet them gets every check of strength instead.
    So does every hole in LVL, for which we know of no such rule.
    """
    if beam.file.is_lvl:
        return False
    return _is_small(beam, hole) and all(check.holds for check in geometry(beam, hole) if check.advice)


def _is_small(beam: DesignBeam, hole: DesignHole) -> bool:
    is_plain = not (hole.rods or hole.panels)
    return is_plain and beam.code.small(d=size_of(hole.opening), h=hole.section.depth) == 1


def limits_of(beam: DesignBeam, hole: DesignHole) -> tuple[Limit, ...]:
    code = beam.code
    if hole.rods:
        return code.internal
    return code.external if hole.panels else code.plain


def geometry(beam: DesignBeam, hole: DesignHole) -> Iterator[DesignCheck]:
    opening = hole.opening
    work = hole.working().given(h_r=min(chords(hole.section, opening)), **hole.distances)
    limits = [("", limit) for limit in limits_of(beam, hole)]
    if beam.file.sia_limits and hole.rods:
        limits += [("sia", limit) for limit in standards.SIA_INTERNAL]
    elif beam.file.sia_limits and hole.panels:
        limits += [("sia", limit) for limit in standards.SIA_EXTERNAL]
    elif beam.file.sia_limits:
        reason = "The source has SIA's limits for reinforced holes only."
        yield not_checked("sia_limits", "Geometric limits (SIA 265)", reason)
    for prefix, limit in limits:
        if (limit.symbol == "r" and opening.is_round) or (limit.symbol == "l_z" and len(beam.holes) == 1):
            continue
        if limit.symbol in work.values:
            check = within(limit, work.given(), prefix)
        else:
            check = not_checked(*limit_names(limit, prefix), f"Give span, or {_DISTANCE_KEYS[limit.symbol]}.")
        yield replace(check, advice=beam.code.limits_are_advice(opening))


def _conditions(beam: DesignBeam, hole: DesignHole) -> Iterator[DesignCheck]:
    if beam.file.service_class == 3 and not (hole.rods or hole.panels or _is_small(beam, hole)):
        reason = "An unreinforced hole is allowed only in service classes 1 and 2 (Graz thesis, 2-1.1)."
        yield DesignCheck("service_class", "Service class", "fails", remark=reason)
    distances = [abs(load.position - hole.position) for load in beam.member.statics.points if load.force]
    if any(below(distance, hole.opening.length / 2) for distance in distances):
        reason = "A point load stands over the hole. The source has no rule for the chord that carries it."
        yield not_checked("load_over_hole", "Chord under a point load", reason)
    if beam.code.limits_are_advice(hole.opening) and below(hole.distances.get("l_A", 0.0), 0.0):
        reason = "The opening lies over a bearing. The source has no rule for the timber that presses on it."
        yield not_checked("hole_over_bearing", "Timber over the bearing", reason)
