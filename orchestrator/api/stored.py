"""The cases of a finished run, with their stresses. Nothing is solved, and the folder is only read."""

import warnings
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from orchestrator.api.beam import BeamResult
from orchestrator.api.studies import FileOrDict, as_study
from orchestrator.base.errors import InputError, suggestion
from orchestrator.base.processes import one_thread
from orchestrator.models.interface import LEADING
from orchestrator.pipeline.evaluate import RESULTS
from orchestrator.pipeline.stored_case import find_case, find_run
from orchestrator.report.tables import result_columns
from orchestrator.study.study import Study
from orchestrator.tables.files import read_table

_STATUSES = {"ok", "invalid", "failed", "pending"}


@dataclass(frozen=True)
class StoredRun:
    """An output folder. `results` is its results.csv."""

    out: Path
    results: pd.DataFrame = field(repr=False)
    _study: Study = field(repr=False)

    def case(self, number: int) -> BeamResult:
        """Return the case with this number in results.csv. One without a result raises InputError."""
        stored = find_case(self.out, number, self._study)
        if (status := stored.row["status"]) != "ok":
            raise InputError(f"Case {number} has no result. It is {status}: {stored.row['message']}.")
        rows = self.results[self.results["case"] == number]
        if rows.empty:
            raise InputError(f"{self.out / RESULTS} has changed since it was loaded. Load it again.")
        row = rows.iloc[0]
        if not self._study.model.methods:  # A user's deck has no beam.
            return BeamResult(row, self._study, None)
        with one_thread():
            now, solved = stored.evaluate_again(self._study)
        if change := _change(row, now, self._study):
            warnings.warn(f"Case {number}: {change}", stacklevel=2)
        else:
            now["message"] = row["message"]  # It may also have the notes of [find].
        now["case"] = number
        return BeamResult(now, self._study, solved)

    def lowest(self, count: int = 1, by: str | None = None) -> list[BeamResult]:
        """Return the cases that are lowest in a column, by default in the first result."""
        return [self.case(number) for number in self._ranked(count, by, ascending=True)]

    def highest(self, count: int = 1, by: str | None = None) -> list[BeamResult]:
        """Return the cases that are highest in a column, by default in the first result."""
        return [self.case(number) for number in self._ranked(count, by, ascending=False)]

    def _ranked(self, count: int, by: str | None, ascending: bool) -> list[int]:
        if count < 1:
            raise InputError(f"Ask for at least one case, not {count}.")
        finished = self.results[self.results["status"] == "ok"]
        name = by or [*result_columns(self._study), "case"][0]
        if name not in finished:
            raise InputError(f"{self.out / RESULTS} has no column '{name}'. {suggestion(name, finished)}")
        values = pd.to_numeric(finished[name], errors="coerce").dropna()
        if values.empty:
            raise InputError(f"No finished case has a number in the column '{name}'.")
        rows = values.sort_values(ascending=ascending, kind="stable").index[:count]
        return [int(number) for number in finished.loc[rows, "case"]]


def load(out: str | PathLike[str], study: FileOrDict | None = None) -> StoredRun:
    """Open the output folder of a run. It knows its study file, so give `study` only if that was a dict."""
    folder, maker = find_run(Path(out), None if study is None else as_study(study))
    results = read_table(folder / RESULTS).frame
    if not set(LEADING) <= set(results) or not set(results["status"]) <= _STATUSES:
        raise InputError(f"{folder / RESULTS} has been changed. Run the study again to rewrite it.")
    results["case"] = pd.to_numeric(results["case"], downcast="integer", errors="coerce")
    results["message"] = ["" if pd.isna(each) else str(each) for each in results["message"]]
    return StoredRun(folder, results, maker)


def _change(written: pd.Series, now: pd.Series, study: Study) -> str:
    """Say if the stored stresses now give another result than results.csv has."""
    for name in result_columns(study):
        if name not in written or not isinstance(now[name], float):
            continue
        before = pd.to_numeric(written[name], errors="coerce")
        if not np.isclose(before, now[name], rtol=1e-6, atol=0, equal_nan=True):
            return (
                f"{RESULTS} has {name} = {before:.6g}, but it is now {now[name]:.6g}, as is shown here. "
                "The study or holebeam has changed. Run the study again."
            )
    return ""
