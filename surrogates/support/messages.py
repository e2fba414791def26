"""The one error that this package raises for bad input, and the parts from which messages are made."""

from collections.abc import Iterable

from surrogates.support.spelling import closest


class SurrogateError(ValueError):
    """A formula, table, option or fit file cannot be used. The message names the cause."""


def suggestion(name: str, known: Iterable[object]) -> str:
    """Return the end of a message about the unknown `name`: a near miss, or all known names."""
    names = sorted(map(str, known))
    if meant := closest(name, names):
        return f"Did you mean '{meant}'?"
    return f"Choose from: {', '.join(names)}."


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return "1 case" or "2,000 cases". Give `plural` where an s will not do: "row has", "rows have"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {plural or noun + 's'}"


def printable(text: object) -> str:
    """Return a user's text with a space for each line break or control character."""
    return "".join(character if character.isprintable() else " " for character in str(text))
