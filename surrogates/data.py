"""From a table to the rows that can be fitted, and the rows that depart from what a fit holds fixed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from surrogates.support.expression import Expression
from surrogates.support.messages import SurrogateError, counted, suggestion

# A size that follows from others is often rounded to whole millimetres.
TIED_TOLERANCE = 0.01


@dataclass(frozen=True)
class Data:
    """Complete, finite rows: `x` has one column per input, `groups` a label per row.

    `positions` says where the rows stand in their table. A part of the rows has none.
    """

    inputs: tuple[str, ...]
    x: np.ndarray
    y: np.ndarray
    groups: np.ndarray | None = None
    positions: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.y)

    @property
    def columns(self) -> dict[str, np.ndarray]:
        return dict(zip(self.inputs, self.x.T, strict=True))

    @property
    def one_signed(self) -> bool:
        """Whether the target keeps away from zero, so that relative errors mean something."""
        return bool((self.y > 0).all() or (self.y < 0).all())

    def take(self, rows: np.ndarray) -> "Data":
        return Data(
            self.inputs, self.x[rows], self.y[rows], None if self.groups is None else self.groups[rows]
        )

    def joined(self, other: "Data") -> "Data":
        """Return these rows followed by the other's, without groups."""
        return Data(self.inputs, np.vstack([self.x, other.x]), np.concatenate([self.y, other.y]))

    def sample(self, count: int) -> "Data":
        """Return at most `count` random rows and those at which a column is extreme; always the same."""
        if len(self) <= count:
            return self
        table = np.column_stack([self.x, self.y])
        drawn = np.random.default_rng(0).choice(len(self), count, replace=False)
        return self.take(np.unique([*drawn, *table.argmin(axis=0), *table.argmax(axis=0)]))

    def without_repeats(self) -> "Data":
        """Return the rows less the copies of a computed case, which tell nothing new.

        If any rows with equal inputs differ in their target, the table holds tests. Then two equal readings
        are two tests, and every row stays.
        """
        _, first, labels = np.unique(self.x, axis=0, return_index=True, return_inverse=True)
        if not np.allclose(self.y, self.y[first][labels.ravel()], rtol=1e-6, atol=0):
            return self
        _, first = np.unique(np.column_stack([self.x, self.y]), axis=0, return_index=True)
        return self.take(np.sort(first))

    def point_labels(self) -> np.ndarray:
        """Return a number per row that is shared by rows with equal inputs."""
        return np.unique(self.x, axis=0, return_inverse=True)[1].ravel()

    def distinct(self) -> int:
        return len(np.unique(self.x, axis=0))


def is_constant(values: np.ndarray) -> bool:
    """Tell whether all values are equal, rounding errors aside."""
    return bool(np.ptp(values) <= 1e-12 * np.abs(values).max())


def varying(data: Data) -> dict[str, np.ndarray]:
    """Return the inputs that take more than one value."""
    columns = {name: x for name, x in data.columns.items() if not is_constant(x)}
    if not columns:
        raise SurrogateError("No input varies from row to row, so there is nothing to fit.")
    return columns


def as_frame(table: pd.DataFrame | Mapping[str, Any]) -> pd.DataFrame:
    """Return a DataFrame as it is, and make one from columns by name, or from one row's values by name."""
    if isinstance(table, pd.DataFrame):
        return table
    if not isinstance(table, Mapping):
        raise SurrogateError(
            f"The table must be a DataFrame or a dict of columns, not a {type(table).__name__}. "
            "Read a file with pandas first."
        )
    try:
        return pd.DataFrame(dict(table), index=None if any(map(np.ndim, table.values())) else [0])
    except ValueError as error:
        raise SurrogateError(f"The columns do not make a table: {error}.") from None


def require_columns(frame: pd.DataFrame, names: Sequence[str], advice: str = "") -> None:
    for name in names:
        count = list(frame.columns).count(name)
        if count == 0:
            raise SurrogateError(
                f"The table has no column '{name}'. {suggestion(name, frame.columns)}{advice}"
            )
        if count > 1:
            raise SurrogateError(f"The table has {count} columns named '{name}'. Rename all but one.")


def numbers(frame: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    """Return the named columns as a matrix of floats, with NaN for an empty cell. Text is an error."""
    require_columns(frame, names)
    matrix = np.empty((len(frame), len(names)))
    for index, name in enumerate(names):
        cells = frame[name]
        if cells.dtype.kind not in "biuf":
            converted = pd.to_numeric(cells.astype(object), errors="coerce")
            wrong = converted.isna().to_numpy() & ~blank(cells)
            if wrong.any():
                row = int(wrong.argmax())
                raise SurrogateError(
                    f"The column '{name}' must hold numbers, but has {str(cells.iloc[row])!r} "
                    f"in {places(frame, np.array([row]))}. Correct the cell or leave it empty."
                )
            cells = converted
        matrix[:, index] = cells.to_numpy(dtype=float, na_value=np.nan)
    return matrix


def usable_rows(
    frame: pd.DataFrame, target: str, inputs: Sequence[str], group: str | None = None
) -> tuple[Data, list[str]]:
    """Return the rows that can be fitted, and a sentence for each kind of row that cannot."""
    names = [target, *inputs]
    require_columns(frame, [*names, *([group] if group else [])])
    keep = np.ones(len(frame), dtype=bool)
    exclusions: list[str] = []

    def exclude(rows: np.ndarray, reason: str) -> None:
        positions = np.flatnonzero(rows & keep)
        if count := len(positions):
            exclusions.append(
                f"{count} of {counted(len(frame), 'row')} left out, {reason}: {places(frame, positions)}."
            )
            keep[positions] = False

    if "status" in frame.columns:
        require_columns(frame, ["status"])
        status = np.where(blank(frame["status"]), "", [str(each).strip().lower() for each in frame["status"]])
        for word in sorted(set(status) - {"ok"}):
            exclude(status == word, f"with status '{word}'" if word else "with an empty status")
    table = np.full((len(frame), len(names)), np.nan)
    table[keep] = numbers(numbered(frame)[keep], names)
    for name, column in zip(names, table.T, strict=True):
        exclude(np.isnan(column), f"with an empty cell in '{name}'")
        exclude(np.abs(column) > 1e100, f"with an infinite or absurdly large value in '{name}'")
    if group:
        exclude(blank(frame[group]), f"with an empty cell in '{group}'")
    if not keep.any():
        raise SurrogateError(" ".join(["The table has no usable rows.", *exclusions]))
    groups = pd.factorize(frame[group][keep])[0] if group else None
    return Data(tuple(inputs), table[keep, 1:], table[keep, 0], groups, np.flatnonzero(keep)), exclusions


def default_inputs(frame: pd.DataFrame, target: str, group: str | None) -> list[str]:
    """Return every other column of numbers, unless the table is known to hold results beside the target."""
    if {"case", "status", "solver"} <= set(frame.columns):
        raise SurrogateError("Name the inputs: a table of results also holds columns that are not inputs.")
    names = [
        name
        for name, cells in frame.items()
        if isinstance(name, str)
        and name not in (target, group, "case", "status")
        # A column with one mistyped cell must be reported, not passed over as text.
        and pd.to_numeric(cells.astype(object), errors="coerce").notna().sum() > (~blank(cells)).sum() / 2
    ]
    if not names:
        raise SurrogateError(f"The table has no column of numbers beside '{target}' to serve as an input.")
    return names


def blank(cells: pd.Series) -> np.ndarray:
    if cells.dtype.kind in "biuf":
        return cells.isna().to_numpy()
    return cells.isna().to_numpy() | np.array([str(cell).strip() == "" for cell in cells], dtype=bool)


def numbered(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the frame with a named index by which a message can point to a row."""
    if frame.index.name:
        return frame
    if list(frame.columns).count("case") == 1:
        return frame.set_axis(pd.Index(frame["case"], name="case"))
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="row"))


def places(frame: pd.DataFrame, positions: np.ndarray) -> str:
    index = numbered(frame).index
    listed = ", ".join(str(label) for label in index[positions[:6]])
    if len(positions) > 6:
        listed += ", ..."
    return f"{index.name}s {listed}" if len(positions) > 1 else f"{index.name} {listed}"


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
