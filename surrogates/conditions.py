"""Finds rows that contradict what all of a fit's data had in common."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from surrogates.data import blank, require_columns
from surrogates.expression import Expression

# A size that follows from others is often rounded to whole millimetres.
TIED_TOLERANCE = 0.01


def departures(
    frame: pd.DataFrame, held: Mapping[str, float | str], tied: Mapping[str, str]
) -> dict[str, np.ndarray]:
    """Return, for each held or tied name that the frame has, the rows that give it another value.

    An empty cell gives none, and a tied name is checked only in rows that have what its expression reads.
    """
    found = {name: _differs(frame, name, value) for name, value in held.items() if name in frame}
    implied: dict[str, float | np.ndarray] = {
        name: value for name, value in held.items() if not isinstance(value, str)
    }
    for name, text in tied.items():
        formula, values = Expression(text), {}
        for each in formula.names:
            stated = stated_numbers(frame, each)
            values[each] = np.where(np.isnan(stated), implied.get(each, np.nan), stated)
        implied[name] = due = formula.evaluate(values)
        if name in frame:
            stated = stated_numbers(frame, name)
            is_text = np.isnan(stated) & ~blank(frame[name])
            found[name] = is_text | (np.abs(stated - due) > TIED_TOLERANCE * np.abs(due))
    return found


def stated_numbers(frame: pd.DataFrame, name: str) -> np.ndarray:
    """Return a column as floats, with NaN for text, for an empty cell, and for a missing column."""
    if name not in frame:
        return np.full(len(frame), np.nan)
    require_columns(frame, [name])
    return pd.to_numeric(frame[name], errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def _differs(frame: pd.DataFrame, name: str, value: float | str) -> np.ndarray:
    require_columns(frame, [name])
    if isinstance(value, str):
        same = np.array([str(cell).strip() == value for cell in frame[name]], dtype=bool)
    else:
        same = np.isclose(stated_numbers(frame, name), value, rtol=1e-9, atol=0)
    return ~same & ~blank(frame[name])
