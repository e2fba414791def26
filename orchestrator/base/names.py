"""Tells whether a name is a slip of the pen for another."""

import re
from collections.abc import Collection

_UNIT_SUFFIX = re.compile(r"_(mm|m|cm|n|kn|knm|nmm|mpa|gpa|deg)$", re.IGNORECASE)


def near_miss(name: str, known: Collection[str]) -> str | None:
    return next((f"Did you mean '{meant}'?" for meant in sorted(known) if _near(name, meant)), None)


def plain_name(name: str) -> str:
    """Return the name in small letters, without a unit at its end and without punctuation."""
    return re.sub(r"[\W_]", "", _UNIT_SUFFIX.sub("", name).replace("\N{DEGREE SIGN}", "o")).lower()


def _near(name: str, meant: str) -> bool:
    a, b = plain_name(name), plain_name(meant)
    # Symbols such as h_f and G_f differ by one letter and are still different things.
    if len(b) <= 3 or len(a) <= 2:
        return a[:1] == b[:1] and sorted(a) == sorted(b)
    return _edits(a, b) <= (1 if len(b) < 9 else 2)


def _edits(a: str, b: str) -> int:
    """Return the least insertions, deletions, changes and swaps of neighbours that turn a into b."""
    cost = [[max(i, j) for j in range(len(b) + 1)] for i in range(len(a) + 1)]
    for i in range(1, len(a) + 1):
        for j in range(1, len(b) + 1):
            cost[i][j] = min(
                cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a[i - 1] != b[j - 1])
            )
            if i > 1 and j > 1 and a[i - 2 : i] == b[j - 2 : j][::-1]:
                cost[i][j] = min(cost[i][j], cost[i - 2][j - 2] + 1)
    return cost[-1][-1]


def first_repeated(names: list[str]) -> str | None:
    return next((name for name in names if names.count(name) > 1), None)
