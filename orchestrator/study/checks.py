"""Refuses a study whose names or design do not add up."""

import math
from collections.abc import Collection, Iterable

from orchestrator.base.errors import InputError, suggestion
from orchestrator.ccx.deck.render import MATHS
from orchestrator.codes.table import RULES
from orchestrator.criteria.table import ANALYSES, CRITERIA, PROBABILISTIC
from orchestrator.study.columns import LEADING
from orchestrator.study.names import force_meant, mistake, near_miss
from orchestrator.study.sampling import MOST_CASES
from orchestrator.study.study import Study
from surrogates.expression import Expression


def check_study(study: Study) -> None:
    if study.is_template:
        _check_template(study)
    else:
        _check_criteria(study)
        _check_material(study)
        _check_forces(study)
    _check_taken_names(study)
    _check_own_names(study)
    _check_companions(study)
    _check_references(study)
    _check_design(study)
    _check_case_count(study)
    _check_products(study)
    _check_tables_of_tests(study)


def _twice(names: list[str]) -> str | None:
    return next((name for name in names if names.count(name) > 1), None)


def _check_template(study: Study) -> None:
    source = study.own.source
    assert source
    for name in sorted(source.required.difference(study.given)):
        spare = set(study.given) - source.names
        close = suggestion(name, spare) if spare else ""
        raise InputError(
            f"{source.name} reads '{name}', which the study does not give. Add it to [parameters]. "
            + (close if close.startswith("Did") else "")
        )
    for name in study.file.outputs:
        if name in LEADING:
            raise InputError(f"'{name}' is the name of a result column. Choose another.")


def _check_criteria(study: Study) -> None:
    known = [*CRITERIA[study.file.model], *RULES.get(study.file.model, {})]
    for name in study.file.functions:
        if name in known or name in ANALYSES:
            raise InputError(f"'functions.{name}' has the name of a built-in criterion. Choose another.")
    known += study.file.functions
    if study.own.source and not study.solved_criteria:
        raise InputError("'template' is given, but no criterion needs a solve. Remove it.")
    for name in study.file.criteria:
        if name not in known:
            raise InputError(
                f"the model '{study.file.model}' has no criterion '{name}'. {suggestion(name, known)}"
            )
    if study.file.probability and not study.probabilities:
        raise InputError(
            f"[probability] needs fractiles or loads_kN, and one of the criteria {', '.join(PROBABILISTIC)}."
        )
    if name_twice := _twice(study.file.criteria):
        raise InputError(f"the criterion '{name_twice}' is listed twice.")


def _check_material(study: Study) -> None:
    presets = study.model.presets
    if "material" in study.parameters.sampled or "material" in study.parameters.derived:
        raise InputError(f"'material' takes the name of a preset, or a list of them: {', '.join(presets)}.")
    for name in study.parameters.levels.get("material", []):
        if name not in presets:
            raise InputError(
                f"the model '{study.file.model}' has no material '{name}'. {suggestion(str(name), presets)}"
            )


def _check_forces(study: Study) -> None:
    """A column such as M_Ed must not stand beside a moment that is 0 by default."""
    units = study.table.units if study.table else {}
    for name in study.given:
        force = force_meant(name, units.get(name, ""))
        ratio = {"M": "moment_ratio", "N": "normal_ratio"}.get(force or "")
        if ratio in study.known and name not in study.feeding and not {force, ratio, "span"} & {*study.given}:
            place = "[parameters]" if name in study.file.parameters else study.file.design.cases
            raise InputError(
                f"'{name}' in {place} would not reach the model, which would take {force} = 0. "
                f"Name the forces N, V and M, or give {ratio}."
            )


def _names(expressions: Iterable[Expression]) -> set[str]:
    return {name for each in expressions for name in each.names}


def _read_names(study: Study) -> list[str]:
    """Return the names that the template or the model can read."""
    if study.is_template and study.own.source:
        return sorted(study.own.source.names)
    return [*study.known, "material"]


def _check_taken_names(study: Study) -> None:
    file, known = study.file, _read_names(study)
    if name_twice := _twice(study.given):
        raise InputError(
            f"'{name_twice}' is both in [parameters] and a column of {file.design.cases}. Keep one."
        )
    for name in [*file.parameters, *file.derived]:
        if name in LEADING or name in study.outputs:
            raise InputError(f"'{name}' is the name of a result column. Choose another.")
    for name in file.derived:
        if name in known or name in study.given:
            raise InputError(f"'{name}' under [derived] is a parameter. Define it under [parameters] only.")


def _check_own_names(study: Study) -> None:
    """A name that does not reach the model must have some other use, and not resemble one that does."""
    file, known = study.file, _read_names(study)
    reader = "the template" if study.is_template else "the model"
    used = _names([*study.parameters.derived.values(), *study.where, *study.derived.values()])
    used |= study.own.quoted | study.own.placing
    used = used.union(*(each.columns() for each in file.fit), *(each.columns() for each in file.chart))
    for name in study.given:
        if name in known:
            continue
        place = "[parameters]" if name in file.parameters else file.design.cases
        if why := _resemblance(study, name, known):
            raise InputError(
                f"'{name}' in {place} would not reach {reader}. {why} If it is your own, rename it."
            )
        if name in file.parameters and name not in used:
            raise InputError(
                f"'{name}' in [parameters] is used by neither {reader} "
                "nor an expression, fit or chart. " + (suggestion(name, known) if known else "Remove it.")
            )


def _resemblance(study: Study, name: str, known: list[str]) -> str | None:
    """Return why a name of the user's own looks like a slip for one of `known`."""
    absent = set(known).difference(study.given, MATHS)
    if name in study.feeding:
        # Short names such as `hole` are the user's own, but hardly a long one that is a letter off.
        return near_miss(name, [meant for meant in absent if len(meant) > 8])
    if study.is_template:
        return near_miss(name, absent)
    return mistake(name, study.file.model, study.given)


def _check_companions(study: Study) -> None:
    """Refuse a parameter that does nothing without another."""
    if not study.is_template and "hole_spacing" in study.given and "holes" not in study.given:
        raise InputError("'hole_spacing' is given, but not 'holes'. Say how many holes there are.")
    for_compression = [
        name for name in study.given if name.startswith("compression_rod_") and name in study.known
    ]
    diagonals = study.parameters.levels.get(
        "rod_diagonals", [] if "rod_diagonals" in study.given else ["tension"]
    )
    if for_compression and set(diagonals) == {"tension"}:
        raise InputError(
            f"'{for_compression[0]}' is given, but there are no such rods. Set rod_diagonals = \"both\"."
        )


def _check_references(study: Study) -> None:
    def check(place: str, names: Iterable[str], known: Collection[str]) -> None:
        for name in sorted(names):
            if name not in known:
                cure = "It is known only after the solve." if name in everything else suggestion(name, known)
                raise InputError(f"{place} reads '{name}', which is not defined there. {cure}")

    everything = [*LEADING, *study.inputs, *study.outputs, *study.derived]
    for name, formula in study.parameters.derived.items():
        check(f"'parameters.{name}'", formula.names, study.inputs)
    check("[outputs]", study.own.placing, study.inputs)
    check("'design.where'", _names(study.where), study.inputs)
    for name, formula in study.derived.items():
        check(f"'derived.{name}'", formula.names, everything)
    for fit in study.file.fit:
        check(f"the fit '{fit.name}'", fit.columns(), everything)
    for chart in study.file.chart:
        check(f"the chart '{chart.name}'", chart.columns(), everything)
    check("[units]", study.file.units, everything)
    for name, unit in study.file.units.items():
        if unit != study.units[name]:
            raise InputError(f"[units] cannot change '{name}', which is always in {study.units[name]}.")


def _check_design(study: Study) -> None:
    design, adaptive, sampled = study.file.design, study.file.adaptive, list(study.parameters.sampled)
    if design.method == "grid":
        if sampled:
            raise InputError(
                f"'parameters.{sampled[0]}' is a range. Give it steps, or sample it with "
                'method = "sobol" or "lhs" and samples under [design].'
            )
        if design.samples or adaptive:
            key = "'design.samples'" if design.samples else "[adaptive]"
            raise InputError(f'{key} needs method = "sobol" or "lhs" under [design].')
    elif not sampled:
        raise InputError(
            f"the method '{design.method}' needs a parameter such as {{ min = 1, max = 2 }} to sample."
        )
    elif not design.samples:
        raise InputError(f"the method '{design.method}' needs 'samples' under [design].")
    if adaptive and adaptive.budget < (design.samples or 0):
        raise InputError("'adaptive.budget' counts all samples, so it cannot be less than 'design.samples'.")


def _check_case_count(study: Study) -> None:
    design, adaptive = study.file.design, study.file.adaptive
    cases = math.prod(len(levels) for levels in study.parameters.levels.values())
    cases *= (adaptive.budget if adaptive else design.samples or 1) * (
        len(study.table.frame) if study.table else 1
    )
    if cases > MOST_CASES:
        raise InputError(
            f"the design has {cases:,} cases, and the limit is {MOST_CASES:,}. Use fewer levels, or sample."
        )


def _check_products(study: Study) -> None:
    file = study.file
    fits = {fit.name: fit for fit in file.fit}
    for kind, names in (
        ("fits", [each.name for each in file.fit]),
        ("charts", [each.name for each in file.chart]),
    ):
        if name_twice := _twice([name.lower() for name in names]):
            raise InputError(f"two {kind} are named '{name_twice}'. Give each its own name.")
    asked = [name for chart in file.chart for name in chart.fit] + (
        [file.adaptive.fit] if file.adaptive else []
    )
    for name in asked:
        if name not in fits:
            raise InputError(
                f"there is no [[fit]] named '{name}'. {suggestion(name, fits) if fits else 'Add one.'}"
            )
    if file.adaptive and fits[file.adaptive.fit].method != "gp":
        raise InputError(
            f"[adaptive] needs a Gaussian process, but the fit '{file.adaptive.fit}' lacks gp = true."
        )


def _check_tables_of_tests(study: Study) -> None:
    file = study.file
    tables = [fit.tests for fit in file.fit if fit.tests] + [
        each.file for chart in file.chart for each in chart.tests
    ]
    for name in tables:
        if not study.beside(name).is_file():
            raise InputError(f"the table of tests {study.beside(name)} does not exist.")
