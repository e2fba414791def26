"""The user's own rules at a hole. They count in the verdict, beside the checks of the code."""

from collections.abc import Iterator
from dataclasses import replace

from orchestrator.check import governing
from orchestrator.check.checks.result import DesignCheck, named, utilisation, worst_of_each
from orchestrator.check.input.design_beam import DesignBeam, DesignHole
from orchestrator.codes.equation import Equation, Working
from orchestrator.codes.glulam.standards import SOURCE
from orchestrator.codes.rule_file import OwnRule, hole_values, reference_shear

_DESIGN_VALUE = Equation("V_Rd", "k_mod * resistance / gamma_M", "N", "Design value", SOURCE, own=True)
_UTILISATION = Equation("eta", "V_d / V_Rd", "", "Utilisation, by V at the hole's centre", "", own=True)
_MOST_COMBINATIONS = 500


def own_rule_checks(beam: DesignBeam, hole: DesignHole) -> Iterator[DesignCheck]:
    """A user's rule need not be linear in V and M, so all combinations are tried, unless they are many."""
    rules = beam.file.own_rules
    if not (rules and beam.combinations):
        yield from (_check(rule, beam, hole, beam.constants["k_mod"]) for rule in rules)
        return
    tried, unchecked = beam.combinations.every(_MOST_COMBINATIONS), ""
    if not tried:
        tried = governing.for_hole(beam.combinations, hole.opening, with_centre=True)
        unchecked = "combinations that are the worst for no weighted sum of V and M; there are too many"
    checks: list[DesignCheck] = []
    for combination in tried:
        loaded = hole.under(combination)
        checks += named((_check(rule, beam, loaded, combination.k_mod) for rule in rules), combination)
    yield from (replace(check, unchecked=unchecked) for check in worst_of_each(checks))


def rule_key(rule: OwnRule) -> str:
    return f"rule_{rule.name}"


def _check(rule: OwnRule, beam: DesignBeam, hole: DesignHole, k_mod: float) -> DesignCheck:
    """Outside its limits a rule says nothing, so the hole cannot pass by it."""
    forces = [hole.at_left, hole.at_centre, hole.at_right]
    values = hole_values(hole.section, hole.opening, forces, hole.distances)
    applied = rule.apply(beam.file.timber.constants | beam.constants | values)
    key, title, remarks = rule_key(rule), f"Your rule {rule.name}", []
    if applied.broken:
        remarks.append(f"The hole is OUTSIDE THE LIMITS of this rule: {', '.join(applied.broken)}.")
    if applied.without_span:
        limits = ", ".join(applied.without_span)
        remarks.append(f"Give span, or support_distance and end_distance, for: {limits}.")
    if applied.resistance is None:
        remark = " ".join([*remarks, f"{applied.lack}."])
        return DesignCheck(key, title, "not checked", steps=tuple(applied.steps), remark=remark)

    shear = reference_shear(hole.section, forces)
    known = {"resistance": applied.resistance, "V_d": shear, "k_mod": k_mod}
    work = Working(beam.constants | known, applied.steps)
    work.find(_DESIGN_VALUE)
    check = utilisation(key, title, work, _UTILISATION)
    if remarks and check.holds:
        check = replace(check, status="not checked")
    if shear != abs(hole.at_centre.V):
        remarks.append("V is 0 at the centre, and is taken as vanishingly small.")
    if rule.ignores_reinforcement and (hole.rods or hole.panels or beam.file.clt):
        remarks.append("The rule has no term for the reinforcement.")
    if hole.N and "normal_ratio" not in rule.names:
        remarks.append("The rule has no term for the axial force.")
    return replace(check, remark=" ".join(remarks))
