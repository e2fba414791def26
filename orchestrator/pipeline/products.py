"""Makes what follows from the results: fits, charts and the report."""

import tempfile
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from orchestrator.base.digests import digest, source_digest
from orchestrator.base.errors import InputError
from orchestrator.batch.store import Store
from orchestrator.study.basis import basis_of, definitions_of, fixed_inputs, tied_inputs
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from orchestrator.tables.files import write_table
from surrogates.errors import SurrogateError
from surrogates.spec import FitSpec

if TYPE_CHECKING:
    from orchestrator.charts.draw import Drawn
    from surrogates import Fit


@dataclass
class Products:
    """One product that cannot be made is a line in `problems`, and the others are still made."""

    out: Path
    store: Store
    fits: "dict[str, Fit]" = field(default_factory=dict)
    charts: "dict[str, Drawn]" = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def earlier(self) -> list[Path]:
        """Return the files that the last run made, as far as they lie in the output folder."""
        paths = (self.out / name for name in self.store.note("products") or [])
        return [path for path in paths if path.resolve().is_relative_to(self.out.resolve())]

    def remove_earlier(self) -> None:
        """Delete the files that an earlier run made, so that none outlives the results behind it."""
        for path in self.earlier():
            path.unlink(missing_ok=True)
        self.store.set_note("products", [])

    def made(self, *files: Path) -> None:
        self.files += files
        self.store.set_note("products", [file.relative_to(self.out).as_posix() for file in self.files])

    def make_table(self, name: str, table: pd.DataFrame) -> None:
        try:
            write_table(table, self.out / name)
        except InputError as error:
            self.problems.append(f"{name} was not written: {error}")
        else:
            self.made(self.out / name)

    def make_fits(self, study: Study, results: StudyResults) -> None:
        for spec in study.file.fit:
            try:
                self.fits[spec.name] = fit_results(study, spec, results, self.store)
            except (SurrogateError, InputError) as error:
                self.problems.append(f"The fit '{spec.name}' was not made: {error}")
                continue
            path = self.out / "fits" / f"{spec.name}.json"
            path.parent.mkdir(exist_ok=True)
            self.fits[spec.name].save(path)
            self.made(path)

    def make_charts(self, study: Study, results: StudyResults) -> None:
        if not study.file.chart:
            return
        from orchestrator.charts.draw import ChartData, draw_chart

        data = ChartData(
            results=results.table,
            units=study.units,
            fits=self.fits,
            varied=study.varied,
            sampled=list(study.parameters.sampled),
            derived=study.parameters.derived | study.derived,
            base=study.origin.folder,
            # A preset's constants and the other defaults would bury these.
            fixed={
                name: value
                for name, value in fixed_inputs(study, results.table).items()
                if name in (*study.given.names, "moment_ratio")
            },
            shear_capacities=[name for name, column in study.outputs.items() if column.shear_capacity],
            basis=partial(basis_of, study, results),
        )
        for spec in study.file.chart:
            try:
                self.charts[spec.name] = draw_chart(spec, data, self.out / "charts")
            except (SurrogateError, InputError) as error:
                self.problems.append(f"The chart '{spec.name}' was not drawn: {error}")
            else:
                self.made(*self.charts[spec.name].files)


def fit_results(study: Study, spec: FitSpec, results: StudyResults, store: Store) -> "Fit":
    """Return the fit, from the store if its options and its data are those of the last time."""
    import surrogates

    spec = _completed(spec, study, results.table)
    tests = _read_tests(study, spec, results.table)
    # The inputs that the tests state are compared with the cases, also those that the fit does not read.
    compared = set() if tests is None else set(study.inputs) & set(tests)
    data = results.table[sorted({"status", *spec.columns(), *compared})]
    contents = [
        pd.util.hash_pandas_object(each).to_numpy().tobytes() for each in (data, tests) if each is not None
    ]
    held = fixed_inputs(study, results.table)
    about: dict[str, Any] = {
        "units": study.units,
        "origin": f"{study.origin.name}, holebeam {version('holebeam')}",
        "held": held,
        "tied": tied_inputs(study, held),
        "definitions": definitions_of(study, [spec.target, *spec.input_names()]),
        "basis": basis_of(study, results, [spec.target]),
    }
    key = digest(spec.model_dump_json(), contents, about, source_digest(Path(surrogates.__file__).parent))
    stored = store.note(f"fit {spec.name}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "fit.json"
        if stored and stored[0] == key:
            path.write_text(stored[1], encoding="utf-8")
            return surrogates.load_fit(path)
        fit = surrogates.fit(data, spec, tests=tests, **about)
        fit.save(path)
        store.set_note(f"fit {spec.name}", [key, path.read_text(encoding="utf-8")])
    return fit


def _read_tests(study: Study, spec: FitSpec, results: pd.DataFrame) -> pd.DataFrame | None:
    if not spec.tests:
        return None
    measured = spec.tests_target or spec.target
    names = [*spec.columns(), *study.given.feeding]
    tests = study.tests(spec.tests, {name: name for name in names} | {measured: spec.target})
    study.model.check_tests(results, tests, measured)
    return tests


def _completed(spec: FitSpec, study: Study, results: pd.DataFrame) -> FitSpec:
    """Fill in what the study knows: the inputs that it varies, and their ranges."""
    if spec.formula is None and not spec.inputs:
        spec = spec.model_copy(update={"inputs": [name for name in study.varied if name != spec.target]})
    if study.where or (results["status"] != "ok").any():
        return spec
    # The samples lie just inside the declared limits, which are the range that the user means to cover.
    sampled = study.parameters.sampled
    limits = {name: (sampled[name].min, sampled[name].max) for name in spec.input_names() if name in sampled}
    return spec.model_copy(update={"ranges": limits | spec.ranges})
