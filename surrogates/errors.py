"""The one error that this package raises for bad input."""

from collections.abc import Iterable

from surrogates.spelling import closest


class SurrogateError(ValueError):
    """A formula, table, option or fit file cannot be used. The message names the cause."""


def suggestion(name: str, known: Iterable[object]) -> str:
    """Return the end of a message about the unknown `name`: a near miss, or all known names."""
    names = sorted(map(str, known))
    if meant := closest(name, names):
        return f"Did you mean '{meant}'?"
    return f"Choose from: {', '.join(names)}."
