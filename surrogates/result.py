"""The fit that a user holds: a record that can also describe and save itself."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from surrogates.data import as_frame
from surrogates.exports.maths import equation
from surrogates.exports.text import brief, summary
from surrogates.fit_record import FitRecord, fit_text, parse_fit, write_file
from surrogates.formula.model import Formula
from surrogates.support.messages import SurrogateError


class Fit(FitRecord):
    """A fitted model. `FitRecord` describes its fields, `predict` and `interval`."""

    def summary(self) -> str:
        """Return the fit as plain text, with its tables."""
        return summary(self)

    def brief(self) -> str:
        """Return a few lines: the formula, its worst error and its warnings."""
        return brief(self)

    def __repr__(self) -> str:
        return self.summary()

    def latex(self) -> str | None:
        """Return `target = formula` with the numbers in and no dollar signs; None for a Gaussian process."""
        return equation(self.target, self.model) if isinstance(self.model, Formula) else None

    def solve_for(self, frame: pd.DataFrame | Mapping[str, Any], name: str) -> pd.DataFrame:
        """Return for each row the input `name` at which the fit gives the row's target.

        The column `solution` is "ok", or says why the value is empty or must not be used.
        """
        from surrogates.solve_for import solve_for

        return solve_for(self, as_frame(frame), name)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit as JSON. The file is replaced whole or not at all."""
        write_file(path, fit_text(self).encode())


def load_fit(path: str | PathLike[str]) -> Fit:
    """Read a fit file. Nothing in it is executed; a damaged or newer file raises `SurrogateError`."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise SurrogateError(f"Cannot read {path}: {error.strerror}.") from None
    return parse_fit(content, path, Fit)
