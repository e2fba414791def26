"""The errors that a user can meet. Each message names the cause and, where there is one, the cure."""

from collections.abc import Iterable
from difflib import get_close_matches


class HolebeamError(Exception):
    """Something stopped the whole job, such as a full disk."""


class InputError(HolebeamError):
    """A file, key or option is wrong, so nothing was computed."""


class InvalidCase(HolebeamError):
    """One case describes a beam that cannot exist. The other cases go on."""


class SolveError(HolebeamError):
    """One solve gave no trustworthy stresses. The other solves go on."""


class Crash(SolveError):
    """A failure that the deck does not explain, so that a second try may succeed."""


def closest(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that `name` most likely stands for."""
    by_lower = {each.lower(): each for each in sorted(known)}
    close = get_close_matches(name.lower(), by_lower, n=1)
    return by_lower[close[0]] if close else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the end of a message about the unknown `name`: the nearest known name, or all of them."""
    names = sorted(known)
    if meant := closest(name, names):
        return f"Did you mean '{meant}'?"
    return f"Choose from: {', '.join(names)}."
