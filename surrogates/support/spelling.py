"""Names that a user types: in another letter case, with a slip of the pen, twice, or like one of ours."""

import re
from collections.abc import Collection, Iterable
from typing import Any

_UNIT_SUFFIX = re.compile(r"_(mm|m|cm|n|kn|knm|nmm|mpa|gpa|deg)$", re.IGNORECASE)


def usual_spelling(word: Any, choices: Iterable[str]) -> Any:
    """Return the one choice that differs from `word` only in letter case. Without one, return `word`."""
    if not isinstance(word, str):
        return word
    alike = {choice for choice in choices if choice.casefold() == word.casefold()}
    return alike.pop() if len(alike) == 1 else word


def first_repeated(names: list[str]) -> str | None:
    return next((name for name in names if names.count(name) > 1), None)


def unused_name(name: str, taken: Collection[str]) -> str:
    """Return the name, with as many underscores after it as set it apart from those `taken`."""
    while name in taken:
        name += "_"
    return name


def near_miss(name: str, known: Collection[str]) -> str | None:
    """Return a question if a name of the user's own looks like a slip for a known one."""
    return next((f"Did you mean '{meant}'?" for meant in sorted(known) if is_slip(name, meant)), None)


def closest(name: str, known: Iterable[str]) -> str | None:
    """Return the known name of which `name` is a near miss, or the only one that has all its words."""
    names = sorted(known)
    if slips := [meant for meant in names if _is_near(name, meant)]:
        return min(slips, key=lambda meant: (_edits(name.lower(), meant.lower()), _edits(name, meant)))
    words = _words(name)
    longer = [meant for meant in names if words and words <= _words(meant)]
    return longer[0] if len(longer) == 1 else None


def _is_near(name: str, meant: str) -> bool:
    """A suggestion may go a little further than `is_slip`, which refuses a name of the user's own."""
    a, b = plain_name(name), plain_name(meant)
    one_letter_off = max(len(a), len(b)) >= 3 and _edits(a, b) == 1
    return is_slip(name, meant) or one_letter_off or b == f"{a}es"


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.lower()))


def plain_name(name: str) -> str:
    """Return the name in small letters, without a unit at its end and without punctuation."""
    return re.sub(r"[\W_]", "", _UNIT_SUFFIX.sub("", name).replace("\N{DEGREE SIGN}", "o")).lower()


def is_slip(name: str, meant: str) -> bool:
    """Tell whether the two differ only in letter case, punctuation, a unit, or a letter or two."""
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
