"""Refuses a study of beams whose criteria, material, forces or names do not add up."""

import re
from collections.abc import Collection

from orchestrator.base.errors import InputError, suggestion
from orchestrator.beams.beam_types import BEAM_TYPES
from orchestrator.criteria.method import Criterion, is_after_cracking
from orchestrator.models.beam.input.setup import BeamSetup
from orchestrator.models.beam.methods import analyses_of, every_method, known_parameters, methods_of
from orchestrator.models.interface import GivenInputs
from orchestrator.models.keys import ModelKeys, check_column_names
from surrogates.support.spelling import first_repeated, near_miss, plain_name
from surrogates.support.units import conversion

_RATIO_OF_FORCE = {"M": "moment_ratio", "N": "normal_ratio"}
_NO_GROWTH = "Crack growth is modelled only beside the holes of glulam, not in I-joists or at notches."

# What engineers also call some parameters, in plain form.
_OTHER_NAMES = {
    "e0": "E_x",
    "e0mean": "E_x",
    "e90": "E_y",
    "e90mean": "E_y",
    "gmean": "G_xy",
    "moment": "moment_ratio",
    "normal": "normal_ratio",
    "eccentricity": "hole_offset",
}
# A moment or a normal force with a code's subscripts, in plain form: M_Ed, My,d, N_k, M/(V h).
_FORCES = {
    "M": re.compile(r"m[yz]?(ed|sd|d|k|hole)?(max)?|m[yz]?[es]d\d|mv[hd]?|.*moment"),
    "N": re.compile(r"n[xtc]?0?(ed|sd|d|k|max)?|(normal|axial)(force|kraft)"),
}


def check_keys(keys: ModelKeys, own_rules: list[str]) -> None:
    keys.refuse("outputs", "solver", advice='It needs model = "template".')
    if keys.run.accept_warnings:
        raise InputError("""'run': accept_warnings is only for model = "template". Remove it.""")
    if own_rules and keys.model == "notch":
        keys.refuse("rules", advice="A rule file is for holes.")
    if not own_rules:
        keys.require("criteria")
    check_column_names(keys.functions)
    built_in = [*methods_of(keys.model)]
    after_cracking = {name for name, method in every_method().items() if is_after_cracking(method)}
    # Studies had functions named failure before holebeam had that criterion. They keep them.
    taken = {*built_in, *(each.name for each in analyses_of(keys.model))} - after_cracking
    for name in keys.functions:
        if name not in keys.criteria:
            raise InputError(f"'functions.{name}' is not in criteria. List it there, or remove it.")
        if name in taken:
            raise InputError(f"'functions.{name}' has the name of a built-in criterion. Choose another.")
    known = [*built_in, *keys.functions, *own_rules]
    for name in keys.criteria:
        if name not in known:
            advice = _NO_GROWTH if name in after_cracking else suggestion(name, known)
            raise InputError(f"the model '{keys.model}' has no criterion '{name}'. {advice}")
    if repeated := first_repeated(keys.criteria):
        raise InputError(f"the criterion '{repeated}' is listed twice.")


def check_given(model: str, setup: BeamSetup, given: GivenInputs) -> None:
    if setup.source and not setup.criteria:
        raise InputError("'template' is given, but no criterion needs a solve. Remove it.")
    if setup.source and any(map(is_after_cracking, setup.criteria)):
        raise InputError(
            "crack_growth and failure need the built-in solver, which cannot run your 'template'."
        )
    if setup.probability and not setup.probabilities(given.names):
        names = [
            name for name, each in every_method().items() if isinstance(each, Criterion) and each.weibull
        ]
        raise InputError(
            f"[probability] needs fractiles or loads_kN, and one of the criteria {', '.join(names)}."
        )
    _check_material(model, setup, given)
    _check_forces(setup, given)
    if setup.tables.holes:
        return
    if "hole_spacing" in given.names and "holes" not in given.names and "holes" in setup.parameters:
        raise InputError("'hole_spacing' is given, but not 'holes'. Say how many holes there are.")
    _check_compression_rods(setup, given)


def _check_material(model: str, setup: BeamSetup, given: GivenInputs) -> None:
    presets = setup.beam_type.presets
    if "material" in given.sampled or "material" in given.derived:
        raise InputError(f"'material' takes the name of a preset, or a list of them: {', '.join(presets)}.")
    for name in given.listed.get("material", []):
        if name not in presets:
            raise InputError(
                f"the model '{model}' has no material '{name}'. {suggestion(str(name), presets)}"
            )


def _check_forces(setup: BeamSetup, given: GivenInputs) -> None:
    """A column such as M_Ed must not stand beside a moment that is 0 by default."""
    for name in given.names:
        force = _force_meant(name, given.table_units.get(name, ""))
        if force is None or name in given.feeding:
            continue
        ratio = _RATIO_OF_FORCE[force]
        if ratio in setup.parameters and {force, ratio, "span"}.isdisjoint(setup.described_by(given.names)):
            raise InputError(
                f"'{name}' in {given.place(name)} would not reach the model, which would take {force} = 0. "
                f"Name the forces N, V and M, or give {ratio}."
            )


def _check_compression_rods(setup: BeamSetup, given: GivenInputs) -> None:
    if "rod_diagonals" in given.names and set(given.listed.get("rod_diagonals", [])) != {"tension"}:
        return
    for name in given.names:
        if name.startswith("compression_rod_") and name in setup.parameters:
            raise InputError(f"'{name}' is given, but there are no such rods. Set rod_diagonals = \"both\".")


def mistake(name: str, model: str, given: Collection[str]) -> str | None:
    """Return why `name`, which the model does not read, looks as if it should; `given` are all names."""
    known = [*known_parameters(model), "material"]
    if why := near_miss(name, known):
        return why
    plain = plain_name(name)
    for meant in known:
        stands_for_it = _OTHER_NAMES.get(plain) == meant or (len(plain) > 4 and meant.endswith("_" + plain))
        if stands_for_it and meant not in given:
            return f"Did you mean '{meant}'?"
    for other in BEAM_TYPES:
        if name in known_parameters(other):
            return f"It belongs to the model '{other}'."
    return None


def _force_meant(name: str, unit: str) -> str | None:
    """Return "M" or "N" if a name, or the unit of its column, is that of a moment or a normal force."""
    if unit and conversion(unit, "N mm"):
        return "M"
    plain = plain_name(name)
    # m, n and the like are seldom forces.
    if len(plain) <= 2 and not name[:1].isupper():
        return None
    return next((force for force, pattern in _FORCES.items() if pattern.fullmatch(plain)), None)
