"""What the results.csv of a study of beams tells without its study file."""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.models.beam import columns
from orchestrator.models.beam.columns import kinds_of_load
from orchestrator.models.beam.input.doubts import doubts_of_table
from orchestrator.models.beam.methods import PARAMETER_UNITS, every_method
from orchestrator.models.interface import LEADING
from surrogates.support.expression import Expression

if TYPE_CHECKING:
    from surrogates import Fit


class Background(NamedTuple):
    """The arguments of `surrogates.fit` that describe a table's cases."""

    units: dict[str, str]
    held: dict[str, float | str]
    basis: str


def background_of_table(frame: pd.DataFrame, target: str) -> Background:
    """Return what the results of a study of beams imply, and nothing for any other table."""
    flagged = [
        found[1] for name in frame if (found := re.fullmatch(columns.WITHIN.format("(.+)"), str(name)))
    ]
    own_rules = [name for name in flagged if name not in every_method()]
    units = {
        columns.column(quantity, method): columns.QUANTITIES[quantity].unit
        for method in (*every_method(), *own_rules)
        for quantity in columns.QUANTITIES
        if columns.column(quantity, method) in frame
    }
    if not units or not set(LEADING) <= set(frame.columns):
        return Background({}, {}, "")
    units |= {name: "kN" for name in frame if re.fullmatch(r"V_\w+_kN", name)}
    held = constant_inputs(frame, [name for name in frame if name in PARAMETER_UNITS or name == "material"])
    return Background(
        PARAMETER_UNITS | units,
        held,
        with_doubt(kinds_of_load([target], frame, own_rules), doubts_of_table(frame)),
    )


def unread_inputs(fit: "Fit", frame: pd.DataFrame) -> list[str]:
    """Return the beam parameters that a table gives, but that the fit of a beam study knows nothing of."""
    if not fit.basis:
        return []
    seen = {*fit.inputs, *fit.held, *fit.tied, *fit.definitions, "mesh_refinement"}
    for text in fit.definitions.values():
        seen |= Expression(text).names
    names = [name for name in frame if name in PARAMETER_UNITS and name not in seen]
    return [name for name in names if frame[name].fillna(0).ne(0).any()]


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


def constant_inputs(results: pd.DataFrame, names: Iterable[str]) -> dict[str, float | str]:
    """Return those of the columns that have one value in all finished cases."""
    finished = (results["status"] == "ok").to_numpy()
    # The mesh is no property of the beam.
    values = {name: results[name][finished].unique() for name in names if name != "mesh_refinement"}
    return {
        name: found[0] if isinstance(found[0], str) else float(found[0])
        for name, found in values.items()
        if len(found) == 1 and pd.notna(found[0])
    }


def with_doubt(basis: str, doubts: Sequence[str]) -> str:
    return f"{basis} {doubts[0]}.".strip() if doubts else basis
