"""Compares a fit and a rule with the same tests, and writes the page of a `[proposal]`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.charts.data import DrawnChart
from orchestrator.pipeline.fits import read_tests
from orchestrator.report.proposal import ValuesAtTests, proposal_html
from orchestrator.study.basis import basis_of, fixed_inputs, with_sources
from orchestrator.study.cases import rule_inputs, rules_at
from orchestrator.study.file.schema import ProposalSpec
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from orchestrator.tables.files import table_text
from surrogates import Fit
from surrogates.data import Data, blank, require_columns, usable_rows
from surrogates.design.levels import left_out_values
from surrogates.support.derived import with_derived
from surrogates.support.messages import counted


def proposal_files(
    study: Study,
    spec: ProposalSpec,
    results: StudyResults,
    fits: Mapping[str, Fit],
    charts: Mapping[str, DrawnChart],
) -> dict[str, str]:
    """Return the text of the page, and of the table behind its comparison, by the names of their files."""
    if spec.fit not in fits:
        raise InputError(f"its fit '{spec.fit}' is missing.")
    if spec.chart and spec.chart not in charts:
        raise InputError(f"its chart '{spec.chart}' is missing.")
    fit, chart = fits[spec.fit], charts.get(spec.chart or "")
    trial = _trial(study, spec, results, fit)
    return {
        "proposal.html": proposal_html(study, spec, fit, chart, trial),
        "proposal.csv": _table(fit, trial),
    }


def _trial(study: Study, spec: ProposalSpec, results: StudyResults, fit: Fit) -> ValuesAtTests:
    """Return the values for the tests that gave the fit its level."""
    fit_spec = next(each for each in study.file.fit if each.name == spec.fit)
    table = read_tests(study, fit_spec.model_copy(update={"inputs": fit.inputs}), results.table)
    assert table is not None
    assert fit.level
    tests, _ = usable_rows(table, fit_spec.tests_target or fit.target, fit.inputs)
    table = table.iloc[tests.positions]
    series, upper = _series(table, tests, spec.series), fit.unsafe == "under"
    trial = ValuesAtTests(
        series=series,
        in_range=fit.predict(tests.columns)["in_range"].to_numpy(),
        fit_left_out=left_out_values(
            tests, np.array(fit.level.predicted), series, fit.level.input_scatter, upper
        ),
    )
    if spec.rule:
        trial.rule, trial.within_limits = _rule_at_tests(study, results.table, spec.rule, table)
        trial.rule_left_out = left_out_values(tests, trial.rule, series, fit.level.input_scatter, upper)
        trial.rule_basis = basis_of(study, results, [spec.rule])
    return trial


def check_tests(
    study: Study, spec: ProposalSpec, cases: pd.DataFrame, table: pd.DataFrame, tests: Data
) -> None:
    """Raise what `proposal_files` would raise about the usable `tests` of `table`, whatever the fit is."""
    table = table.iloc[tests.positions]
    left_out_values(tests, tests.y, _series(table, tests, spec.series), 0.0, False)
    if spec.rule:
        _rule_at_tests(study, cases, spec.rule, table)


def _series(table: pd.DataFrame, tests: Data, column: str | None) -> np.ndarray:
    """Return the name of each test's series. Without a column, tests with equal inputs form one."""
    if column is None:
        return tests.point_labels() + 1
    require_columns(table, [column])
    if blank(table[column]).any():
        raise InputError(f"some tests have no '{column}'. Name the series of each.")
    return np.array([str(cell).strip() for cell in table[column]])


def _rule_at_tests(
    study: Study, results: pd.DataFrame, column: str, table: pd.DataFrame
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rule's value for each test, and whether the test is within the rule's own limits."""
    sources = with_sources(study, [column])
    needed = [name for name in study.varied if name in (*rule_inputs(study), *sources)] + study.sought
    for name in needed:
        if name not in table or blank(table[name]).any():
            raise InputError(f"the rule needs '{name}', which varies in the study. Give it for every test.")
    by_rule = rules_at(study, results, table[needed])
    used = {name: by_rule[name] for name in sources if name in by_rule}
    known = fixed_inputs(study, results) | {name: table[name].to_numpy() for name in needed}
    known |= {name: each.values for name, each in used.items()}
    found = with_derived(study.parameters.derived | study.derived, known)
    values = np.asarray(found.get(column, np.full(len(table), np.nan)), dtype=float)
    if lacking := np.count_nonzero(~(values > 0)):
        raise InputError(
            f"the rule '{column}' has no positive value for {lacking} of {counted(len(table), 'test')}."
        )
    return values, np.all([each.within_limits for each in used.values()], axis=0)


def _table(fit: Fit, trial: ValuesAtTests) -> str:
    assert fit.level
    columns = {
        "test": fit.level.measured,
        "in_range": trial.in_range,
        "fit_before_factor": fit.level.predicted,
        "fit_left_out": trial.fit_left_out,
    }
    if trial.rule is not None:
        columns["rule"] = trial.rule
        columns["rule_left_out"] = trial.rule_left_out
        columns["within_rule_limits"] = trial.within_limits
    parts = [{"series": trial.series}, fit.level.inputs, columns]
    return table_text(pd.concat(map(pd.DataFrame, parts), axis=1))
