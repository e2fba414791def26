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


def group_causes(status: str, problems: Iterable[tuple[int, str, str]], by_kind: bool = False) -> list[Cause]:
    """Group (case index, message, evidence), the commonest first. A case may have several messages.

    With `by_kind`, only the start of a message counts, such as "din_na: outside the limits".
    """
    first: dict[str, tuple[int, str, str]] = {}
    cases: dict[str, set[int]] = {}
    patterns: dict[str, str] = {}
    for index, message, evidence in problems:
        if message not in patterns:
            start = ": ".join(message.partition(";")[0].split(": ")[:2])
            patterns[message] = _NUMBER.sub("#", start if by_kind else message)
        first.setdefault(patterns[message], (index + 1, message, evidence))
        cases.setdefault(patterns[message], set()).add(index)
    ranked = sorted(cases, key=lambda pattern: -len(cases[pattern]))
    causes = [Cause(status, len(cases[pattern]), *first[pattern]) for pattern in ranked[:_MOST_CAUSES]]
    if rest := ranked[_MOST_CAUSES:]:
        others = {index for pattern in rest for index in cases[pattern]}
        causes.append(Cause(status, len(others), first[rest[0]][0], "other causes"))
    return causes


def cause_lines(causes: Iterable[Cause]) -> list[str]:
    return [
        f"  {cause.count:,} {cause.status}, such as case {cause.case}: {cause.message}"
        + (f"; deck and log in {cause.evidence}" if cause.evidence else "")
        for cause in causes
    ]
