"""The rows that a chart selects, and how their columns depend on each other."""

import copy
import keyword
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError, suggestion
from orchestrator.charts.data import ChartData
from orchestrator.charts.words import EMPTY, ColumnWords, listing, number
from orchestrator.study.file.chart_spec import ChartSpec
from surrogates.support.derived import sources_of
from surrogates.support.expression import Expression
from surrogates.support.messages import counted

BOOKKEEPING = ("case", "status", "message", "solver")
# The status given to rows that `where` rejects by their results. They stay, so that they leave a gap.
REJECTED = "rejected by 'where'"


def numbers_or_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Return columns of floats or of text, the floats rounded so that 0.1 * 3 and 0.3 are one level."""
    columns: dict[str, Any] = {}
    for name, column in frame.reset_index(drop=True).items():
        kind = pd.api.types.infer_dtype(column)
        if kind in ("floating", "integer", "mixed-integer-float", "boolean") or column.isna().all():
            values = column.astype("Float64").to_numpy(dtype=float, na_value=np.nan)
            with np.errstate(all="ignore"):
                scale = 10.0 ** np.clip(11 - np.floor(np.log10(np.abs(values))), 0, 300)
                columns[name] = np.where(np.isfinite(values), np.round(values * scale) / scale, np.nan)
        else:
            columns[name] = column.astype(object).map(str, na_action="ignore").astype(object)
    return pd.DataFrame(columns)


def is_number(column: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(column))


def matches(column: pd.Series, value: Any, tolerance: float = 1e-5) -> np.ndarray:
    """Return which cells hold `value`, numbers to the six digits that a chart prints."""
    if value == EMPTY or pd.isna(value):
        return column.isna().to_numpy()
    if is_number(column) == isinstance(value, str):
        return (column.map(number) == number(value)).to_numpy()
    if is_number(column):
        return np.isclose(column.to_numpy(dtype=float), value, rtol=tolerance, atol=1e-15)
    return (column == value).to_numpy()


def levels_of(column: pd.Series) -> list[Any]:
    """Return the distinct values: numbers in rising order, text as it first appears."""
    values = column.dropna().unique().tolist()
    if is_number(column):
        values.sort()
    if column.isna().any():
        values.append(EMPTY)
    return values


def group_ids(rows: pd.DataFrame, keys: Sequence[str]) -> np.ndarray:
    """Return a number for each row; rows that agree in all `keys` get the same."""
    if not keys:
        return np.zeros(len(rows), dtype=int)
    return rows.groupby(list(keys), sort=False, dropna=False).ngroup().to_numpy()


def group_count(rows: pd.DataFrame, keys: Sequence[str]) -> int:
    return len(np.unique(group_ids(rows, keys)))


def groups(rows: pd.DataFrame, keys: Sequence[str]) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Yield the values of `keys` and the rows that have them, in the order of a legend."""
    if not keys:
        yield {}, rows
        return
    for value in levels_of(rows[keys[0]]):
        for rest, part in groups(rows[matches(rows[keys[0]], value, 0)], keys[1:]):
            yield {keys[0]: value, **rest}, part


def varying(rows: pd.DataFrame, columns: Collection[str]) -> list[str]:
    return [column for column in columns if rows[column].nunique(dropna=False) > 1]


def determined(rows: pd.DataFrame, column: str, by: Sequence[str]) -> bool:
    """Tell whether rows that agree in all of `by` agree in `column` too."""
    known = rows[rows[column].notna()]
    return group_count(known, by) == group_count(known, [*{*by, column}])


class ChartCases:
    """The cases of one chart. `rows` are the selected ones of every status: those not `ok` mark the gaps.

    An input is *sampled*, or it is *stepped*: it has a few levels. A *derived* column has an expression.
    Its *roots* are the underived columns behind it, which are inputs, constants or *results* of the model.
    """

    def __init__(self, spec: ChartSpec, data: ChartData) -> None:
        self.spec, self.data, self.words = spec, data, ColumnWords(spec, data.units)
        for column in sorted({*spec.columns(), *data.varied}):
            if column not in data.results:
                known = map(str, data.results.columns)
                raise InputError(f"the results have no column '{column}'. {suggestion(column, known)}")
        self.all_rows = numbers_or_text(
            data.results if "status" in data.results else data.results.assign(status="ok")
        )
        self.inputs = [column for column in self.all_rows if column in data.varied]
        self.derived = {name: rule for name, rule in data.derived.items() if name not in self.inputs}
        self.derived |= self._copies()
        self.rows = self.all_rows
        self.held: dict[str, Any] = {}  # held by choosing the cases that have the value
        self.held_by_fit: dict[str, Any] = {}  # to be held at a value that no case has
        self._select()
        self.before_holds = self.rows
        self.require_values()
        for column in [*spec.targets, *(spec.axes if spec.z else [])]:
            if not is_number(self.rows[column]):
                raise InputError(f"'{column}' is text, and only numbers can be plotted that way")
        for column, value in spec.hold.items():
            if self.has_level(column, value):
                self.hold(column, value)
            else:
                self.held_by_fit[column] = value
        self.require_values()

    def copy(self) -> "ChartCases":
        other = copy.copy(self)
        other.held = dict(self.held)
        return other

    def _copies(self) -> dict[str, Expression]:
        """Find the columns that the model fills with an input's value, as hole_height from hole_diameter."""
        rows = self.all_rows[self.all_rows["status"] == "ok"]
        numbers = varying(rows, [column for column in rows if is_number(rows[column])])
        known = [name for name in numbers if name.isidentifier() and not self.depends_on_result(name)]
        return {
            column: Expression(original)
            for column in numbers
            if column not in self.derived and column not in self.inputs
            for original in known
            if rows[column].equals(rows[original]) and not keyword.iskeyword(original)
        }

    def _select(self) -> None:
        """Apply `where`. A condition on inputs drops rows; one on results leaves a gap."""
        raw = self.data.results.reset_index(drop=True)
        keep, rejected = np.ones(len(raw), dtype=bool), np.zeros(len(raw), dtype=bool)
        unsolved = (self.all_rows["status"] != "ok").to_numpy()
        for text in self.spec.where:
            condition = Expression(text)
            truth = np.broadcast_to(condition.evaluate(raw), len(raw))
            true = (truth != 0) & (unsolved | ~np.isnan(truth))
            if any(map(self.depends_on_result, condition.names)):
                rejected |= ~true
            else:
                keep &= true
        self.rows = self.all_rows.assign(status=self.all_rows["status"].mask(rejected, REJECTED))[keep]
        if len(raw) and not (keep & ~rejected).any():
            raise InputError(f"no case meets where = {self.spec.where}. Loosen the conditions")

    def require_values(self) -> None:
        for target in self.spec.targets:
            if self.drawable(self.rows, target).empty:
                reasons = self.left_out(self.rows, target) or "there are no cases"
                raise InputError(f"no solved case has a value of '{target}' to draw ({reasons})")

    def hold(self, column: str, value: Any) -> None:
        self.rows = self.rows[matches(self.rows[column], value)]
        self.held[column] = value

    def has_level(self, column: str, value: Any) -> bool:
        """Tell whether cases were solved with exactly this value."""
        if isinstance(value, str) and is_number(self.rows[column]) and value != EMPTY:
            raise InputError(f"'{column}' is a number, so write it without quotes, not as {value!r}")
        return not self.is_sampled(column) and bool(matches(self.rows[column], value).any())

    def no_such_level(self, column: str, value: Any) -> str:
        known = listing(map(number, levels_of(self.rows[column])), 12)
        return f"no selected case has {column} = {number(value)}; the cases have {known}"

    @property
    def sampled(self) -> list[str]:
        return varying(self.rows, [column for column in self.inputs if column in self.data.sampled])

    @property
    def stepped(self) -> list[str]:
        """The inputs that take several levels among the selected rows."""
        return varying(self.rows, [column for column in self.inputs if column not in self.data.sampled])

    def roots(self, *columns: str, given: Collection[str] = ()) -> set[str]:
        """Return the columns that these are computed from, looking no further back than `given`."""
        derived = {name: formula for name, formula in self.derived.items() if name not in given}
        return {
            name for name in sources_of(derived, columns) if name not in derived and name in self.all_rows
        }

    def is_result(self, column: str) -> bool:
        """Tell whether this is a number that the model computed, not an input or a constant."""
        values = self.all_rows[column]
        return column not in self.inputs and is_number(values) and values.nunique() > 1

    def depends_on_result(self, column: str) -> bool:
        return any(map(self.is_result, self.roots(column)))

    def is_sampled(self, column: str) -> bool:
        """Tell whether `column` changes with the sampled inputs, and so has no levels."""
        roots, sampled = self.roots(column), self.sampled
        if not sampled:
            return False
        if roots & set(sampled):
            return True
        return any(not determined(self.rows, root, self.stepped) for root in roots - set(self.inputs))

    def covered_range(self, column: str, rows: pd.DataFrame) -> tuple[float, float]:
        """Return the range that `rows` cover, allowing for samples that stop just short of their bounds."""
        values = np.unique(rows[column].dropna())
        if not len(values):
            return np.nan, np.nan
        low, high = float(values[0]), float(values[-1])
        if len(values) < 8 or not any(root in self.data.sampled for root in self.roots(column)):
            return low, high
        most = (high - low) / 100
        return low - min(values[3] - low, most), high + min(high - values[-4], most)

    def _faults(self, rows: pd.DataFrame, target: str) -> pd.Series:
        """Return why each row cannot be drawn, or 'ok'."""
        spec, faults = self.spec, rows["status"].fillna("without a status").astype(object)
        for column in (target, *spec.axes):
            faults = faults.mask((faults == "ok") & rows[column].isna(), f"without a value of {column}")
        for column, log in ((spec.x, spec.x_log), (spec.y[0] if spec.z else target, spec.y_log)):
            if log and not is_number(rows[column]):
                raise InputError(f"'{column}' is text and cannot have a logarithmic axis")
            if log:
                faults = faults.mask((faults == "ok") & (rows[column] <= 0), "not positive on a log axis")
        return faults

    def drawable(self, rows: pd.DataFrame, target: str) -> pd.DataFrame:
        return rows[self._faults(rows, target) == "ok"]

    def left_out(self, rows: pd.DataFrame, target: str) -> str:
        tally = self._faults(rows, target).value_counts(sort=False).drop(["ok", REJECTED], errors="ignore")
        return ", ".join(f"{amount:,} {fault}" for fault, amount in tally.items())

    def points(self, rows: pd.DataFrame, target: str) -> pd.DataFrame:
        axes = {name: rows[column] for name, column in zip("xy", self.spec.axes, strict=False)}
        return pd.DataFrame({**axes, "value": rows[target]})

    def conditions(self, rows: pd.DataFrame) -> dict[str, Any]:
        """Return the inputs, fixed or not, that have one value throughout `rows`."""
        skipped = {*BOOKKEEPING, *self.spec.axes, *self.spec.targets}
        same = (rows == rows.iloc[0]).all()
        return {
            column: rows[column].iloc[0]
            for column in rows.columns[same]
            if column not in skipped and (len(rows) > 1 or not self.depends_on_result(column))
        }

    def followers(self, rows: pd.DataFrame, inputs: Sequence[str]) -> pd.DataFrame | None:
        """Return the numbers among `inputs` that change along a curve, indexed by x."""
        x = self.spec.x
        moving = [column for column in varying(rows, inputs) if column != x and is_number(rows[column])]
        if self.spec.z or not is_number(rows[x]):
            return None
        return rows.drop_duplicates(x).set_index(x).sort_index()[moving]

    def notes(self) -> list[str]:
        """State the selection and the rows that could not be drawn."""
        notes = [f"Cases with {listing(self.spec.where, 99)}."] if self.spec.where else []
        total = counted(int((self.rows["status"] != REJECTED).sum()), "case")
        reasons = {target: self.left_out(self.rows, target) for target in self.spec.targets}
        if len(set(reasons.values())) == 1:
            return notes + [f"Left out, of {total}: {text}." for text in set(reasons.values()) if text]
        name = self.words.name
        return notes + [f"Left out of {name(y)}, of {total}: {text}." for y, text in reasons.items() if text]
