"""What a fit or a chart must say about the cases behind it: what was fixed, and what kind of load it is."""

from collections.abc import Collection, Iterable

import pandas as pd

from orchestrator.models.beam.columns import GAIN
from orchestrator.models.beam.results_file import constant_inputs, with_doubt
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study
from surrogates.support.derived import sources_of


def fixed_inputs(study: Study, results: pd.DataFrame) -> dict[str, float | str]:
    """Return the inputs that have one value in all finished cases. A table's remarks are no inputs."""
    read = {*study.given.feeding, *study.file.parameters}
    return constant_inputs(results, [name for name in study.inputs if name in read])


def tied_inputs(study: Study, fixed: Collection[str]) -> dict[str, str]:
    """Return the expressions of the derived parameters that reach the model and are not `fixed`."""
    return {
        name: formula.text
        for name, formula in study.parameters.derived.items()
        if name in study.given.feeding and name not in {*fixed, "mesh_refinement"} and not formula.text_names
    }


def basis_of(study: Study, results: StudyResults, targets: Iterable[str]) -> str:
    """Say what kinds of load these columns are computed from, and pass on a doubt about the units."""
    find, sources = study.file.find, with_sources(study, targets)
    if find and find.parameter in sources:
        sources = with_sources(study, dict.fromkeys([*sources, *sorted(find.condition().names)]))
    basis = study.model.basis([name for name in sources if name in study.outputs], results.table)
    if study.baseline and any(GAIN.format(method.name) in sources for method in study.model.methods):
        values = ", ".join(f"{name} = {_shown(value)}" for name, value in study.file.baseline.items())
        basis = f"A gain is the load over that with {values}. {basis}".strip()
    if find:
        basis = f"{find.in_words()} {basis}".strip()
    return with_doubt(basis, results.doubts)


def _shown(value: float | str) -> str:
    return value.lstrip("= ") if isinstance(value, str) else f"{value:g}"


def definitions_of(study: Study, names: Collection[str]) -> dict[str, str]:
    """Return the expressions that define these columns."""
    derived = study.parameters.derived | study.derived
    return {name: derived[name].text for name in with_sources(study, names) if name in derived}


def with_sources(study: Study, names: Iterable[str]) -> list[str]:
    """Return these names, and after them all that they are derived from."""
    return sources_of(study.parameters.derived | study.derived, names)
