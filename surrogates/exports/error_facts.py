"""What every page and export says about a fit's worst error, and about the cases it was measured on."""

import json

from surrogates.fit_record import FitRecord
from surrogates.records import WorstCase


def error_text(fit: FitRecord, error: float | None) -> str:
    return "n/a" if error is None else fit.errors.text(error, fit.units.get(fit.target, ""))


def error_in_brief(fit: FitRecord) -> str:
    """Return the worst error with its side and its cases, as a part of a sentence."""
    found, worst = fit.verification, error_text(fit, fit.worst_error)
    if found is None:
        return f"{worst} on its own {fit.rows:,} rows, fitted or held out"
    side = "unsafe" if found.unsafe and found.unsafe.error == fit.worst_error else "safe"
    return f"{worst} on the {side} side, on its own {fit.rows:,} cases and {found.cases:,} more"


def error_statement(fit: FitRecord) -> str:
    """Return the sentences that follow the words "Worst error"."""
    found = fit.verification
    if found is None:
        return f"{error_in_brief(fit)}. Not verified: it can be larger in a corner of the range."
    sides = [(case, side) for case, side in ((found.unsafe, "unsafe"), (found.safe, "safe")) if case]
    sides.sort(key=lambda each: -each[0].error)
    parts = [
        f"{error_text(fit, case.error)} on the {side} side, at {_place(fit, case)}" for case, side in sides
    ]
    text = (
        f"{'; '.join(parts) or 'none'}. Measured on its own {fit.rows:,} cases and on {found.cases:,} more, "
        "which it was not fitted to, from a search of the range."
    )
    if found.where:
        text += f" The search kept to {' and '.join(found.where)}."
    if found.without_result:
        text += f" The error is unknown at {found.without_result:,} more, for lack of a result."
    return text


def narrowing_advice(fit: FitRecord) -> str:
    """Return how to make a large error smaller, or nothing."""
    found = fit.verification
    if found is None or found.narrower is None:
        return ""
    where = json.dumps([*found.where, *found.narrower.where], ensure_ascii=False)
    return (
        f"A narrower range of {found.narrower.name} helps most, and leaves an estimated "
        f"{error_text(fit, found.narrower.error)} before a new fit. "
        f"This line under [design] keeps the solved cases: where = {where}"
    )


def _place(fit: FitRecord, case: WorstCase) -> str:
    parts = []
    for name, value in case.inputs.items():
        if not isinstance(value, str):
            value = f"{value:.5g} {fit.units.get(name, '-')}".removesuffix(" -")
        parts.append(f"{name} = {value}")
    return ", ".join(parts)
