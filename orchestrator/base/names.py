"""Tells whether a name is a slip of the pen for another."""

from collections.abc import Collection

from surrogates.spelling import is_slip


def near_miss(name: str, known: Collection[str]) -> str | None:
    return next((f"Did you mean '{meant}'?" for meant in sorted(known) if is_slip(name, meant)), None)


def first_repeated(names: list[str]) -> str | None:
    return next((name for name in names if names.count(name) > 1), None)
