"""Makes a fit of a study, and keeps it in the store."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from orchestrator.base.digests import digest, source_digest
from orchestrator.batch.workspace import Workspace
from orchestrator.study.basis import basis_of, definitions_of, fixed_inputs, tied_inputs
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from surrogates.spec import FitSpec

if TYPE_CHECKING:
    from surrogates import Fit


def begin_fit(
    study: Study, spec: FitSpec, results: StudyResults, workspace: Workspace
) -> "Callable[[], Fit]":
    """Return a function that waits for the fit, which is not yet verified.

    The fit is from the store if its options and its data are unchanged.
    """
    import surrogates
    from surrogates.fit_record import fit_text, parse_fit

    spec = completed_spec(spec, study, results.table).model_copy(update={"verify": None})
    tests = read_tests(study, spec, results.table)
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
    stored = workspace.store.note(f"fit {spec.name}")
    if stored and stored[0] == key:
        return partial(parse_fit, stored[1], f"The stored fit '{spec.name}'", surrogates.Fit)
    fitting = workspace.begin(partial(surrogates.fit, data, spec, tests=tests, **about))

    def finish() -> "Fit":
        fit = fitting()
        workspace.store.set_note(f"fit {spec.name}", [key, fit_text(fit)])
        return fit

    return finish


def read_tests(study: Study, spec: FitSpec, results: pd.DataFrame) -> pd.DataFrame | None:
    if not spec.tests:
        return None
    measured = spec.tests_target or spec.target
    names = [*spec.columns(), *study.given.feeding]
    tests = study.tests(spec.tests, {name: name for name in names} | {measured: spec.target})
    study.model.check_tests(results, tests, measured)
    return tests


def completed_spec(spec: FitSpec, study: Study, results: pd.DataFrame) -> FitSpec:
    """Fill in what the study knows: the inputs that it varies, and their ranges."""
    if spec.formula is None and not spec.inputs:
        spec = spec.model_copy(update={"inputs": [name for name in study.varied if name != spec.target]})
    if study.where or (results["status"] != "ok").any():
        return spec
    # The samples lie just inside the declared limits, which are the range that the user means to cover.
    sampled = study.parameters.sampled
    limits = {name: (sampled[name].min, sampled[name].max) for name in spec.input_names() if name in sampled}
    return spec.model_copy(update={"ranges": limits | spec.ranges})
