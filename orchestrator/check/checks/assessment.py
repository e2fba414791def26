"""All checks of one beam, and what the reader must know beside them."""

from dataclasses import dataclass

from orchestrator.beams.inputs import MARK
from orchestrator.check.checks.full_section import beam_checks
from orchestrator.check.checks.hole import hole_checks
from orchestrator.check.checks.notes import ADDED, all_notes, unit_doubts
from orchestrator.check.checks.result import DesignCheck, Status, binding, most_used, overall
from orchestrator.check.combinations import Combination
from orchestrator.check.input.design_beam import DesignBeam, DesignHole

BEAM = "Beam"
CAUTION = (
    "These rules come from a secondary source, a master's thesis on internally reinforced openings "
    "(Graz, tests of 2016). They must be checked against the standard in force."
)


@dataclass(frozen=True)
class Assessment:
    """`checks` are by part: each hole's name, and BEAM for the full section and the supports."""

    beam: DesignBeam
    checks: dict[str, list[DesignCheck]]
    notes: list[str]

    @property
    def all_checks(self) -> list[DesignCheck]:
        return [check for checks in self.checks.values() for check in checks]

    @property
    def combinations(self) -> list[Combination]:
        """Those that govern a check, in the order of the checks."""
        return list(dict.fromkeys(check.combination for check in self.all_checks if check.combination))

    def at_worst(self, hole: DesignHole) -> tuple[DesignHole, Combination | None]:
        """Return the hole with the forces of its most used check, and their combination if there is one."""
        check = most_used(self.checks[hole.name])
        if check is None or check.combination is None:
            return hole, None
        return hole.under(check.combination), check.combination

    @property
    def status(self) -> Status:
        status = overall(self.all_checks)
        return "not checked" if status == "holds" and unit_doubts(self.beam) else status

    @property
    def unmet(self) -> list[str]:
        """Name each check that keeps the beam from passing."""
        return [
            f"{part}: {check.title} ({check.status})"
            for part, checks in self.checks.items()
            for check in binding(checks)
            if not check.holds
        ]

    @property
    def verdict(self) -> str:
        found = [check.status for check in binding(self.all_checks)]
        failed, unmade = found.count("fails"), found.count("not checked")
        if failed:
            rest = f", and {unmade} could not be made" if unmade else ""
            return f"FAILS: {failed} of {len(found)} checks {'fails' if failed == 1 else 'fail'}{rest}."
        if unmade:
            return f"INCOMPLETE: {unmade} of {len(found)} checks could not be made. This is not a pass."
        if unit_doubts(self.beam):
            return f"{MARK}: see the notes. The checks hold as read, but this is not a pass."
        text = f"All {len(found)} checks hold."
        if any(hole.rods and hole.rods.inclined for hole in self.beam.holes):
            text = f"All {len(found)} checks hold, but inclined rods are outside the codes."
        exceeded = [check.title for check in self.all_checks if check.advice and check.status == "fails"]
        if exceeded:
            text += f" Advice that is not met: {'; '.join(dict.fromkeys(exceeded))}."
        return f"{text} {ADDED}" if ADDED in self.notes else text


def assess(beam: DesignBeam) -> Assessment:
    checks = {hole.name: list(hole_checks(beam, hole)) for hole in beam.holes}
    if beam.loads:
        checks[BEAM] = beam_checks(beam)
    return Assessment(beam, checks, all_notes(beam, checks))
