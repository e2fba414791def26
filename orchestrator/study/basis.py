"""What a fit or a chart must say about the cases behind it: what was fixed, and what kind of load it is."""

import re
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.beams.models import MODELS
from orchestrator.codes.table import CHARACTERISTIC, RULES
from orchestrator.criteria.table import CRITERIA
from orchestrator.study import columns
from orchestrator.study.doubts import doubts_in
from orchestrator.study.names import PARAMETER_UNITS
from orchestrator.study.study import Study
from surrogates.expression import Expression

if TYPE_CHECKING:
    from surrogates import Fit

_LOADS = ("shear", "point_load", "load_factor")
_NAMES = list(dict.fromkeys(name for model in MODELS for name in (*CRITERIA[model], *RULES[model])))
_MEANS = "mean short-term loads at the first crack"
_FRACTILES = "fractiles of the short-term load at the first crack"
_CHARACTERISTIC = "characteristic values by rules from secondary sources"


class Background(NamedTuple):
    """The arguments of `surrogates.fit` that describe a table's cases."""

    units: dict[str, str]
    held: dict[str, float | str]
    basis: str


def fixed_inputs(study: Study, results: pd.DataFrame) -> dict[str, float | str]:
    """Return the inputs that have one value in all finished cases. A table's remarks are no inputs."""
    read = {*study.feeding, *study.file.parameters}
    return _constant(results, [name for name in study.inputs if name in read])


def tied_inputs(study: Study, fixed: Collection[str]) -> dict[str, str]:
    """Return the expressions of the derived parameters that reach the model and are not `fixed`."""
    return {
        name: formula.text
        for name, formula in study.parameters.derived.items()
        if name in study.feeding and name not in {*fixed, "mesh_refinement"} and not formula.text_names
    }


def basis_of(study: Study, results: pd.DataFrame, targets: Iterable[str]) -> str:
    """Say what kinds of load these columns are computed from, and pass on a doubt about the units."""
    # A column of the user's own is no criterion's load, whatever its name.
    outputs = [name for name in _with_sources(study, targets) if name in study.outputs]
    return "" if study.is_template else _basis(results, outputs)


def shear_capacities(study: Study) -> list[str]:
    """Return the columns in which the study's criteria give a shear capacity or a fractile of one."""
    means = [columns.column("shear", criterion) for criterion in study.file.criteria]
    fractiles = [
        each.name for each in study.probabilities if each.mean in means and each.fractile is not None
    ]
    return means + fractiles


def unread_inputs(fit: "Fit", frame: pd.DataFrame) -> list[str]:
    """Return the beam parameters that a table gives, but that the fit of a beam study knows nothing of."""
    explained = {*fit.definitions, *(n for text in fit.definitions.values() for n in Expression(text).names)}
    seen = {*fit.inputs, *fit.held, *fit.tied, *explained, "mesh_refinement"}
    names = [name for name in frame if name in PARAMETER_UNITS and name not in seen]
    return [name for name in names if frame[name].fillna(0).ne(0).any()] if fit.basis else []


def refuse_unknown_parameters(results: pd.DataFrame, tests: pd.DataFrame, measured: str) -> None:
    """Refuse tests that give a beam parameter, such as a rod, which no case of a beam study had."""
    for name in tests:
        if name not in PARAMETER_UNITS or name in (measured, "mesh_refinement"):
            continue
        in_study = name in results and results[name].notna().any()
        if not in_study and tests[name].fillna(0).ne(0).any():
            raise InputError(
                f"The tests give {name}, which no case of the study has, so the fit cannot follow it. "
                "Leave such tests out. If the column is only a remark, rename it."
            )


def _basis(results: pd.DataFrame, names: Collection[str]) -> str:
    doubts = doubts_in(results["message"][results["status"] == "ok"])
    return " ".join([_kinds(names), *(f"{doubt}." for doubt in doubts[:1])]).strip()


def definitions_of(study: Study, names: Collection[str]) -> dict[str, str]:
    """Return the expressions that define these columns."""
    derived = study.parameters.derived | study.derived
    return {name: derived[name].text for name in _with_sources(study, names) if name in derived}


def _with_sources(study: Study, names: Iterable[str]) -> list[str]:
    derived, found = study.parameters.derived | study.derived, list(names)
    for name in found:  # The list grows until every derived name in it is explained.
        found += sorted(derived[name].names - set(found)) if name in derived else []
    return found


def background_of_table(frame: pd.DataFrame, target: str) -> Background:
    """Return what the results.csv of a beam study implies without its study; nothing for other tables."""
    units = {
        name: unit
        for criterion in _NAMES
        for quantity, (_, unit) in columns.QUANTITIES.items()
        if (name := columns.column(quantity, criterion)) in frame
    }
    if not units or not set(columns.LEADING) <= set(frame.columns):
        return Background({}, {}, "")
    units |= {name: "kN" for name in frame if re.fullmatch(r"V_\w+_kN", name)}
    held = _constant(frame, [name for name in frame if name in PARAMETER_UNITS or name == "material"])
    return Background(PARAMETER_UNITS | units, held, _basis(frame, [target]))


def _constant(results: pd.DataFrame, names: Iterable[str]) -> dict[str, float | str]:
    finished = (results["status"] == "ok").to_numpy()
    # The mesh is no property of the beam.
    values = {name: results[name][finished].unique() for name in names if name != "mesh_refinement"}
    return {
        name: found[0] if isinstance(found[0], str) else float(found[0])
        for name, found in values.items()
        if len(found) == 1 and pd.notna(found[0])
    }


def _kinds(names: Collection[str]) -> str:
    by_kind: dict[str, list[str]] = {}
    for criterion in _NAMES:
        if any(columns.column(quantity, criterion) in names for quantity in _LOADS):
            by_kind.setdefault(_CHARACTERISTIC if criterion in CHARACTERISTIC else _MEANS, []).append(
                criterion
            )
        if any(re.match(rf"(V|load_factor)_{criterion}_p\d", name) for name in names):
            by_kind.setdefault(_FRACTILES, []).append(criterion)
    clauses = [f"{', '.join(each)} give{'s' * (len(each) == 1)} {kind}" for kind, each in by_kind.items()]
    return f"{'; '.join(clauses)}, not design values." if clauses else ""
