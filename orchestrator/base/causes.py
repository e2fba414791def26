"""Groups the messages of many cases, so that a summary stays short."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_NUMBER = re.compile(r"(?<![\w.])-?\d[\d,]*\.?\d*(e[-+]?\d+)?")
_MOST_CAUSES = 12


@dataclass
class Cause:
    """Cases whose messages differ only in their numbers; `message` and `evidence` are the first one's."""

    status: str
    count: int
    case: int
    message: str
    evidence: str = ""


def group_causes(status: str, problems: Iterable[tuple[int, str, str]]) -> list[Cause]:
    """Group (case index, message, evidence), the commonest first."""
    groups: dict[str, Cause] = {}
    patterns: dict[str, str] = {}
    for index, message, evidence in problems:
        if message not in patterns:
            patterns[message] = _NUMBER.sub("#", message)
        groups.setdefault(patterns[message], Cause(status, 0, index + 1, message, evidence)).count += 1
    ranked = sorted(groups.values(), key=lambda cause: -cause.count)
    if rest := ranked[_MOST_CAUSES:]:
        ranked[_MOST_CAUSES:] = [
            Cause(status, sum(each.count for each in rest), rest[0].case, "other causes")
        ]
    return ranked


def cause_lines(causes: Iterable[Cause]) -> list[str]:
    return [
        f"  {cause.count:,} {cause.status}, such as case {cause.case}: {cause.message}"
        + (f"; deck and log in {cause.evidence}" if cause.evidence else "")
        for cause in causes
    ]
