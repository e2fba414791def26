"""All checks of one beam, and what the reader must know beside them."""

from dataclasses import dataclass
from pathlib import Path

from orchestrator.base.errors import InputError, InvalidCase
from orchestrator.check.beam_checks import beam_checks
from orchestrator.check.build import build_member
from orchestrator.check.hole_checks import hole_checks
from orchestrator.check.member import Member
from orchestrator.check.notes import all_notes, unit_doubts
from orchestrator.check.result import Check, Status, binding, overall
from orchestrator.check.schema import read_beam_file

BEAM = "Beam"
CAUTION = (
    "These rules come from a secondary source, a master's thesis on internally reinforced openings "
    "(Graz, tests of 2016). They must be checked against the standard in force."
)


@dataclass(frozen=True)
class Assessment:
    """`checks` are by part: each hole's name, and BEAM for the full section and the supports."""

    member: Member
    checks: dict[str, list[Check]]
    notes: list[str]

    @property
    def all_checks(self) -> list[Check]:
        return [check for checks in self.checks.values() for check in checks]

    @property
    def status(self) -> Status:
        status = overall(self.all_checks)
        return "not checked" if status == "holds" and any(unit_doubts(self.member)) else status

    @property
    def verdict(self) -> str:
        found = [check.status for check in binding(self.all_checks)]
        failed, unmade = found.count("fails"), found.count("not checked")
        if failed:
            rest = f", and {unmade} could not be made" if unmade else ""
            return f"FAILS: {failed} of {len(found)} checks {'fails' if failed == 1 else 'fail'}{rest}."
        if unmade:
            return f"INCOMPLETE: {unmade} of {len(found)} checks could not be made. This is not a pass."
        if any(unit_doubts(self.member)):
            return "CHECK THE UNITS: see the notes. The checks hold as read, but this is not a pass."
        text = f"All {len(found)} checks hold."
        if any(hole.rods and hole.rods.inclined for hole in self.member.holes):
            text = f"All {len(found)} checks hold, but inclined rods are outside the codes."
        exceeded = [check.title for check in self.all_checks if check.advice and not check.holds]
        if exceeded:
            text += f" Advice that is not met: {'; '.join(dict.fromkeys(exceeded))}."
        return text


def assess_file(path: Path) -> Assessment:
    """Check the beam of a beam file. A file that is wrong, or cannot be built, raises InputError."""
    file = read_beam_file(path)
    try:
        return assess(build_member(file))
    except InvalidCase as error:
        raise InputError(f"{path}: {error}.") from None


def assess(member: Member) -> Assessment:
    checks = {hole.name: list(hole_checks(member, hole)) for hole in member.holes}
    if member.statics:
        checks[BEAM] = list(beam_checks(member, member.statics))
    return Assessment(member, checks, all_notes(member))
