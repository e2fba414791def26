"""Makes what follows from the results: tables, fits, charts and the report."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

import orchestrator.report
import surrogates
from orchestrator.base.digests import code_identity, digest, source_digest
from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.batch.scheduler import AUTO_LIMIT
from orchestrator.criteria.method import is_after_cracking
from orchestrator.pipeline.evaluate import Evaluator
from orchestrator.pipeline.fits import begin_fit
from orchestrator.pipeline.product_files import FitSummary, ProductFiles, file_digest
from orchestrator.study.basis import basis_of, fixed_inputs
from orchestrator.study.cases import rule_inputs, rules_at
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from orchestrator.tables.files import write_table
from surrogates.spec import FitSpec
from surrogates.support.messages import SurrogateError, counted

if TYPE_CHECKING:
    from orchestrator.charts.data import ChartData, DrawnChart
    from orchestrator.report.cases import ShownCase
    from orchestrator.report.lookup import LookupTable
    from orchestrator.report.page import Pictures
    from orchestrator.study.comparison import RuleRatios
    from surrogates import Fit


def write_products(study: Study, results: StudyResults, evaluate: Evaluator, products: ProductFiles) -> None:
    """Make nothing if the last run made it all from the same things, unless the user asks to redraw."""
    workspace, notes = evaluate.workspace, products.notes
    if workspace.out is None:
        return
    if workspace.files.full:
        notes.append(f"Only the first {AUTO_LIMIT / 1e6:.0f} MB of decks are kept; --keep decks keeps all.")
    notes += results.computation.remarks()
    tables = results.computation.extra_tables()
    if workspace.options.xlsx:
        tables = {"results.xlsx": results.table, **tables}
    if study.parameters.distributions:
        from orchestrator.study.scatter import scatter_of, summary

        scatter = scatter_of(study, results.table)
        tables = tables | scatter.tables()
        notes += summary(scatter)
    key = digest(
        results_key(study, results),
        {name: _table_key(table) for name, table in tables.items()},
        (evaluate.solver.label, workspace.options.report, notes, products.problems),
    )
    if workspace.may_solve and products.recall(key):
        return
    # Each file is made here first, so one that cannot be replaced in the output folder costs no other.
    with tempfile.TemporaryDirectory(prefix="holebeam-", ignore_cleanup_errors=True) as name:
        _make_tables(tables, products, Path(name))
        ProductMaker(results, evaluate, products, Path(name)).make_all()
    products.remember(key)


def product_modules(study: Study) -> tuple[str, ...]:
    """Name the slow imports of the study's fits and charts. Workers that are forked later share them."""
    modules = []
    if any(spec.method in ("gp", "search") for spec in study.file.fit):
        modules.append("surrogates.gaussian_process.training")
    if study.file.chart:
        modules.append("orchestrator.charts.chart")
    return tuple(modules)


def results_key(study: Study, results: StudyResults) -> str:
    """Return a digest of all that fits and charts are made from, holebeam itself included."""
    tests = [study.origin.beside(spec.tests) for spec in study.file.fit if spec.tests]
    tests += [study.origin.folder / overlay.file for spec in study.file.chart for overlay in spec.tests]
    pages = [Path(file).parent / "pages" for file in (orchestrator.report.__file__, surrogates.__file__)]
    return digest(
        (study.origin.name, study.origin.text, study.model.file_texts(), study.units),
        (_table_key(results.table), results.doubts),
        [file_digest(path) for path in tests],
        (version("holebeam"), code_identity(), source_digest(Path(surrogates.__file__).parent)),
        [file_digest(path) for folder in pages for path in sorted(folder.glob("*.*"))],
    )


def _table_key(table: pd.DataFrame) -> str:
    return digest([*table], pd.util.hash_pandas_object(table).to_numpy().tobytes())


def chart_data(study: Study, table: pd.DataFrame) -> "ChartData":
    """Return what decides whether and how a table of the study's cases can be drawn."""
    from orchestrator.charts.data import ChartData, ClosedForms

    by_rule = [name for name, column in study.outputs.items() if column.by_rule]
    return ChartData(
        results=table,
        units=study.units,
        varied=study.varied,
        sampled=list(study.parameters.dimensions),
        derived=study.parameters.derived | study.derived,
        base=study.origin.folder,
        rules=ClosedForms(by_rule, rule_inputs(study), partial(rules_at, study, table)),
    )


@contextmanager
def _noting(loss: str, products: ProductFiles) -> Iterator[None]:
    """A product that cannot be made costs no other."""
    try:
        yield
    except (SurrogateError, InputError) as error:
        products.problems.append(f"{loss}: {error}")


@contextmanager
def _noting_page(name: str, products: ProductFiles) -> Iterator[None]:
    """The results are written by now, and no fault in showing them may cost the run."""
    try:
        yield
    except Exception as error:
        known = isinstance(error, HolebeamError | SurrogateError | OSError)
        products.problems.append(f"{name} was not written: {error if known else repr(error)}")
        products.try_again = True


def _make_tables(tables: Mapping[str, pd.DataFrame], products: ProductFiles, drafts: Path) -> None:
    for name, table in tables.items():
        with _noting(f"{name} was not written", products):
            write_table(table, drafts / name)
            products.write(name, (drafts / name).read_bytes())


class ProductMaker:
    """Each step keeps what it has made for the later ones, and imports its libraries only if it has work."""

    def __init__(
        self, results: StudyResults, evaluate: Evaluator, products: ProductFiles, drafts: Path
    ) -> None:
        self.results, self.evaluate, self.products, self.drafts = results, evaluate, products, drafts
        self.study, self.workspace = evaluate.study, evaluate.workspace
        self.lookups: list[LookupTable] = []
        self.fits: dict[str, Fit] = {}
        self.charts: dict[str, DrawnChart] = {}
        self.compared: Sequence[tuple[RuleRatios, DrawnChart | None]] = []

    def make_all(self) -> None:
        study, products = self.study, self.products
        if study.file.table:
            self._make_lookups()
        if study.file.fit:
            self._make_fits()
        pictures = self._begin_pictures() if self.workspace.options.report else None
        if study.file.chart:
            self._make_charts()
        if study.file.proposal:
            from orchestrator.pipeline.proposal import proposal_files

            with _noting("The proposal was not written", products):
                files = proposal_files(study, study.file.proposal, self.results, self.fits, self.charts)
                for name, text in files.items():
                    products.write(name, text.encode(errors="replace"))
        if study.file.compare:
            from orchestrator.pipeline.comparisons import write_comparisons

            self.compared = write_comparisons(study, self.results.table, products, self.drafts)
        if pictures:
            from orchestrator.report.explorer import explorer_html

            cases, wait_for_pictures = pictures
            if any(map(is_after_cracking, study.model.methods)):
                self._make_crack_pictures(cases)
            self._make_report(cases, wait_for_pictures)
            with _noting_page("explorer.html", products):
                products.write("explorer.html", explorer_html(study, self.results))

    def _make_lookups(self) -> None:
        from orchestrator.report.lookup import lookup_table
        from orchestrator.report.lookup_files import write_lookup

        (self.drafts / "tables").mkdir()
        for spec in self.study.file.table:
            with _noting(f"The table '{spec.name}' was not made", self.products):
                self.lookups.append(lookup_table(self.study, spec, self.results))
        for table in self.lookups:
            for file in write_lookup(table, self.study.origin.name, self.drafts / "tables"):
                self.products.write(f"tables/{file.name}", file.read_bytes())

    def _make_fits(self) -> None:
        from surrogates.exports.text import headline

        products, begun = self.products, []
        for spec in self.study.file.fit:
            with _noting(f"The fit '{spec.name}' was not made", products):
                begun.append((spec, begin_fit(self.study, spec, self.results, self.workspace)))
        for spec, wait_for_fit in begun:
            fit = None
            with _noting(f"The fit '{spec.name}' was not made", products):
                fit = wait_for_fit()
            if fit is None:
                continue
            if spec.further_cases:
                fit = self._verify(spec, fit)
            self.fits[spec.name], name = fit, f"fits/{spec.name}.json"
            fit.save(self.drafts / name)
            products.write(name, (self.drafts / name).read_bytes())
            products.fit_summaries.append(FitSummary(headline(fit), fit.brief(), fit.summary()))

    def _verify(self, spec: FitSpec, fit: "Fit") -> "Fit":
        """Write the further cases, and return the fit with its worst error; or as it is, and say why."""
        from orchestrator.pipeline.verification import CasesMissing, NotVerified, verify_fit

        products, more = self.products, counted(spec.further_cases, "more case")
        if self.workspace.may_solve:
            self.workspace.display.say(
                f"Looking for the worst error of the fit '{spec.name}' in up to {more}."
            )
        try:
            fit, cases = verify_fit(self.study, fit, self.results.table, self.evaluate, spec)
        except NotVerified as reason:
            is_missing = isinstance(reason, CasesMissing)
            products.try_again |= is_missing
            lines = products.problems if spec.verify and not is_missing else products.notes
            lines.append(f"The fit '{spec.name}' is not verified: {reason}")
            return fit
        products.try_again |= bool((cases["status"] == "failed").any())
        (self.drafts / "fits").mkdir(exist_ok=True)
        _make_tables({f"fits/{spec.name}-verification.csv": cases}, products, self.drafts)
        return fit

    def _make_charts(self) -> None:
        from orchestrator.charts.chart import prepare_chart, refuse_overwriting

        study, results, products, begun = self.study, self.results, self.products, {}
        # A preset's constants and the other defaults would bury these.
        shown = (*study.given.names, "moment_ratio")
        data = replace(
            chart_data(study, results.table),
            fits=self.fits,
            fixed={
                name: value for name, value in fixed_inputs(study, results.table).items() if name in shown
            },
            shear_capacities=[name for name, column in study.outputs.items() if column.shear_capacity],
            basis=partial(basis_of, study, results),
        )
        for spec in study.file.chart:
            with _noting(f"The chart '{spec.name}' was not drawn", products):
                refuse_overwriting(spec, data, products.out / "charts")
                begun[spec.name] = self.workspace.begin(prepare_chart(spec, data, self.drafts / "charts"))
        for name, wait_for_chart in begun.items():
            with _noting(f"The chart '{name}' was not drawn", products):
                self.charts[name] = wait_for_chart()
        for chart in self.charts.values():
            for file in chart.files:
                products.write(f"charts/{file.name}", file.read_bytes())

    def _make_crack_pictures(self, cases: "Sequence[ShownCase]") -> None:
        from orchestrator.charts import style
        from orchestrator.charts.data import DrawnChart
        from orchestrator.report.cracks import CAPTION, crack_figure

        for case in cases:
            if figure := crack_figure(case.solved, f"Case {case.number}"):
                files = [self.drafts / f"case-{case.number}.{kind}" for kind in ("png", "svg")]
                for file in files:
                    style.save(figure, file)
                    self.products.write(f"cracks/{file.name}", file.read_bytes())
                self.charts[f"cracks/case-{case.number}"] = DrawnChart(files, [CAPTION], CAPTION)

    def _begin_pictures(self) -> "tuple[Sequence[ShownCase], Callable[[], Pictures]] | None":
        """Return the cases that the report shows, and a function that waits for its pictures."""
        from orchestrator.report.cases import shown_cases
        from orchestrator.report.page import draw_pictures

        with _noting_page("report.html", self.products):
            cases = shown_cases(self.study, self.results)
            return cases, self.workspace.begin(partial(draw_pictures, cases, self.fits))
        return None

    def _make_report(self, cases: "Sequence[ShownCase]", wait_for_pictures: "Callable[[], Pictures]") -> None:
        from orchestrator.pipeline.mesh_check import check_mesh
        from orchestrator.report.page import Progress, report_html

        with _noting_page("report.html", self.products):
            finer, is_incomplete = check_mesh(cases, self.results, self.evaluate)
            self.products.try_again |= is_incomplete
            snapshot = self.evaluate.snapshot("finished")
            html = report_html(
                self.study,
                self.results.table,
                Progress(snapshot.solver, snapshot.tally(), snapshot.counts, snapshot.causes),
                cases=cases,
                finer=finer,
                pictures=wait_for_pictures(),
                charts=self.charts,
                lookups=self.lookups,
                compared=self.compared,
                problems=self.products.problems,
                notes=self.products.notes,
            )
            self.products.write("report.html", html.encode(errors="replace"))
