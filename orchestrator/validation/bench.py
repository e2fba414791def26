"""Writes tables of beams as studies and runs them, all on one store of solves."""

import json
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

import orchestrator
from orchestrator.base.errors import InputError
from orchestrator.batch.status import locked
from orchestrator.tables.files import write_table


@dataclass
class Bench:
    """`problems` collects the cases that gave no result."""

    out: Path
    solver: str | None = None
    jobs: int | None = None
    progress: bool = False
    problems: list[str] = field(default_factory=list)

    @property
    def solves(self) -> Path:
        return self.out / "solves"

    def study(self, name: str) -> Path:
        return self.out / "studies" / f"{name}.toml"

    def run(
        self,
        name: str,
        model: str,
        criteria: Sequence[str],
        cases: pd.DataFrame,
        parameters: Mapping[str, Any],
        origin: str | None = None,
    ) -> pd.DataFrame:
        """Return the results, indexed like `cases`.

        `origin` is the user's file that the cases come from, and their index is then its line numbers.
        """
        study, table = self.study(name), f"{name}.csv"
        if origin and Path(origin).resolve().parent == study.parent.resolve():
            raise InputError(f"{origin} lies among the files that this run writes. Choose another --out.")
        study.parent.mkdir(parents=True, exist_ok=True)
        write_table(cases, study.with_name(table))
        lines = assignments({"model": model, "criteria": list(criteria), "design.cases": table})
        lines += ["run.report = false", "", "[parameters]", *assignments(parameters)]
        study.write_text("\n".join([*lines, ""]), encoding="utf-8")
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module=__name__)  # The same as `problems`, in less detail.
                results = orchestrator.run(
                    study, self.solves, solver=self.solver, jobs=self.jobs, progress=self.progress
                ).set_axis(cases.index)
        except InputError as error:
            if origin is None:
                raise
            raise InputError(_about_the_table(str(error), study, origin)) from None
        write_table(results, study.with_name(f"{name}-results.csv"))
        self.solver = next(iter(set(results["solver"]) - {"", "none"}), self.solver)
        for index, row in results[results["status"] != "ok"].iterrows():
            place = f"{origin}, line {index}" if origin else f"{study}, case {row['case']}"
            self.problems.append(f"{place}: {row['message']}")
        return results


def assignments(values: Mapping[str, Any]) -> list[str]:
    """Return lines of TOML for numbers, words and lists of them."""
    return [f"{name} = {json.dumps(value)}" for name, value in values.items()]


def _about_the_table(message: str, study: Path, origin: str) -> str:
    """The user did not write the study, so a message about it must name what they did write."""
    message = message.replace(str(study), origin).replace(str(study.with_suffix(".csv")), origin)
    return message.replace(f"{study.stem}.csv", "the table").replace("[parameters]", "the table or --set")


@contextmanager
def open_bench(out: Path, solver: str | None, jobs: int | None) -> Iterator[Bench]:
    """Hold the folder, so that no other command rewrites its studies meanwhile."""
    if solver not in (None, "calculix", "builtin"):
        raise InputError(f"--solver takes calculix or builtin, not '{solver}'.")
    if jobs is not None and not 1 <= jobs <= 1024:
        raise InputError(f"--jobs takes a number from 1 to 1024, not {jobs}.")
    try:
        (out / "studies").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write in {out}: {error.strerror}. Choose another --out.") from None
    with locked(out / "studies"):
        yield Bench(out, solver, jobs, progress=True)


def remove_earlier(results: Sequence[Path], table: Path | None) -> None:
    """What an earlier run found must not pass for this one's. `table` is the user's input."""
    if table and table.resolve() in [path.resolve() for path in results]:
        raise InputError(f"{table} would be overwritten by the results. Choose another --out.")
    for path in results:
        path.unlink(missing_ok=True)
