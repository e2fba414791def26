"""Refuses a study whose names or design do not add up."""

import math
from collections.abc import Collection, Iterable

from orchestrator.base.errors import InputError, suggestion
from orchestrator.models.interface import LEADING
from orchestrator.study.basis import with_sources
from orchestrator.study.file.parameters import MOST_CASES
from orchestrator.study.file.schema import CompareSpec, FindSpec, StudyFile
from orchestrator.study.study import Study
from surrogates.support.expression import Expression
from surrogates.support.messages import counted
from surrogates.support.spelling import first_repeated, near_miss
from surrogates.support.units import conversion, unit_in_name


def check_study(study: Study) -> None:
    if study.file.find:
        _check_sought_name(study, study.file.find)
    study.model.check(study.given)
    _check_names_are_free(study)
    _check_own_names(study)
    _check_references(study)
    if study.file.find:
        _check_find(study, study.file.find)
    _check_baseline(study)
    _check_scatter(study)
    _check_sampling(study)
    _check_size(study)
    _check_product_names(study.file)
    _check_fits_exist(study.file)
    for chart in study.file.chart:
        for column in chart.rule:
            _check_rule(study, f"the chart '{chart.name}'", column)
    for spec in study.file.compare:
        _check_comparison(study, spec)
    _check_proposal(study)
    _check_tests_exist(study)


def _check_sought_name(study: Study, find: FindSpec) -> None:
    """This comes before the model's checks, which take the name for one of the study's parameters."""
    name = find.parameter
    if not name.isidentifier():
        raise InputError(f"'find.parameter' is the name of one parameter, not {name!r}.")
    places = {
        "[parameters]": study.file.parameters,
        "[derived]": study.derived,
        study.given.table_name: study.given.table,
    }
    for place, names in places.items():
        if name in names:
            raise InputError(f"[find] looks for '{name}', so {place} cannot give it. Remove it there.")
    if name in study.model.choices():
        raise InputError(f"[find] looks for a number, but '{name}' takes words. List them in [parameters].")
    if study.file.adaptive:
        raise InputError(
            "[find] and [adaptive] both choose the next cases, so they cannot work together. "
            "Remove [adaptive], and raise 'design.samples'."
        )


def _check_names_are_free(study: Study) -> None:
    """One name must not stand for two columns."""
    file, given = study.file, study.given
    if name := first_repeated(given.names):
        raise InputError(f"'{name}' is both in [parameters] and a column of {given.table_name}. Keep one.")
    for name in [*file.parameters, *file.derived]:
        if name in LEADING or name in study.outputs:
            raise InputError(f"'{name}' is the name of a result column. Choose another.")
    for name in file.derived:
        if name in study.model.reads or name in given.names:
            raise InputError(f"'{name}' under [derived] is a parameter. Define it under [parameters] only.")


def _check_own_names(study: Study) -> None:
    """A name that the model does not read must have some other use, and not resemble one that it reads."""
    model, given, used = study.model, study.given, _names_in_use(study)
    for name in given.names:
        if name in model.reads:
            continue
        if why := _mistake(study, name):
            place = "[find]" if name in study.sought else given.place(name)
            raise InputError(
                f"'{name}' in {place} would not reach {model.reader}. {why} If it is your own, rename it."
            )
        if name in study.file.parameters and name not in used:
            advice = suggestion(name, model.reads) if model.reads else "Remove it."
            raise InputError(
                f"'{name}' in [parameters] is used by neither {model.reader} "
                f"nor an expression, fit or chart. {advice}"
            )


def _names_in_use(study: Study) -> set[str]:
    used = _names(study.expressions)
    for product in (*study.file.fit, *study.file.chart, *study.file.compare):
        used.update(product.columns())  # type: ignore[attr-defined]
    for table in study.file.table:
        used.update(table.names())
    return used | study.file.statistics.columns() | study.model.also_reads


def _names(expressions: Iterable[Expression]) -> set[str]:
    return {name for each in expressions for name in each.names}


def _mistake(study: Study, name: str) -> str | None:
    if name not in study.given.feeding:
        return study.model.mistake(name, study.given)
    # It feeds an expression. Short names such as `hole` are the user's own then, but hardly a long one
    # that is a letter off.
    absent = study.model.reads.difference(study.given.names)
    return near_miss(name, [meant for meant in absent if len(meant) > 8])


def _check_references(study: Study) -> None:
    everything = [*LEADING, *study.inputs, *study.outputs, *study.derived]

    def check(place: str, names: Iterable[str], known: Collection[str]) -> None:
        for name in sorted(set(names).difference(known)):
            advice = "It is known only after the solve." if name in everything else suggestion(name, known)
            raise InputError(f"{place} reads '{name}', which is not defined there. {advice}")

    for name, formula in study.parameters.derived.items():
        check(f"'parameters.{name}'", formula.names, study.inputs)
    for place, names in study.model.expression_names().items():
        check(place, names, study.inputs)
    check("'design.where'", _names(study.where), study.inputs)
    for name, formula in study.derived.items():
        check(f"'derived.{name}'", formula.names, everything)
    if study.file.find:
        for key, formula in study.file.find.ends().items():
            check(f"'{key}'", formula.names, study.inputs)
        check(
            "'find.where'", study.file.find.condition().names, [*study.inputs, *study.outputs, *study.derived]
        )
    for fit in study.file.fit:
        check(f"the fit '{fit.name}'", fit.columns(), everything)
    for chart in study.file.chart:
        check(f"the chart '{chart.name}'", chart.columns(), everything)
    for table in study.file.table:
        check(f"the table '{table.name}'", table.names(), everything)
    if study.file.proposal:
        check("[proposal]", study.file.proposal.columns(), everything)
    check("[units]", study.file.units, everything)
    for name, unit in study.file.units.items():
        if conversion(unit, study.units[name]) != 1:
            raise InputError(f"[units] cannot change '{name}', which is always in {study.units[name]}.")


def _check_find(study: Study, find: FindSpec) -> None:
    name, condition = find.parameter, find.condition()
    if name in LEADING or name in study.outputs:
        raise InputError(f"'find.parameter' must be an input, but '{name}' is a result. Use it in 'where'.")
    before_the_search = [*find.ends().items(), *(("design.where", each) for each in study.where)]
    for key, formula in before_the_search:
        if name in with_sources(study, formula.names):
            raise InputError(
                f"'{key}' depends on '{name}', which has no value until [find] has found it. "
                "Put that condition into 'find.where'."
            )
    for chart in study.file.chart:
        if chart.rule:
            raise InputError(
                f"the chart '{chart.name}' draws a rule between the cases, where [find] has no value of "
                f"'{name}'. Put the rule's column into 'y'."
            )
    sources = with_sources(study, condition.names)
    if name in sources:
        return
    if name not in with_sources(study, study.model.reads | study.model.also_reads):
        raise InputError(
            f"[find] looks for '{name}', but neither {study.model.reader} nor 'find.where' depends on it. "
            f"{suggestion(name, study.model.reads)}"
        )
    if study.outputs.keys().isdisjoint(sources):
        raise InputError(f"'find.where' reads no result and not '{name}', so no value of it can change that.")


def _check_baseline(study: Study) -> None:
    if study.baseline and not study.model.methods:
        raise InputError("[baseline] compares the loads of criteria, and this study has none. Remove it.")
    choices = study.model.choices()
    for name, value in study.baseline.items():
        if name not in study.inputs:
            advice = "Give it there too." if name in study.model.reads else suggestion(name, study.inputs)
            raise InputError(f"'baseline.{name}' is no input in {study.given.anywhere}. {advice}")
        if name not in with_sources(study, study.model.reads | study.model.also_reads):
            raise InputError(
                f"'baseline.{name}' would not reach {study.model.reader}, so every gain would be 1."
            )
        if isinstance(value, Expression):
            for unknown in sorted(value.names.difference(study.inputs)):
                raise InputError(f"'baseline.{name}' reads '{unknown}', which is no input of the study.")
        elif name in choices and value not in choices[name]:
            raise InputError(
                f"'baseline.{name}' cannot be {value!r}. {suggestion(str(value), choices[name])}"
            )
        elif isinstance(value, str) and name in study.model.parameters and name not in choices:
            raise InputError(f"'baseline.{name}' must be a number without quotes, not {value!r}.")


def _check_scatter(study: Study) -> None:
    scattering, limits = list(study.parameters.distributions), study.file.statistics.limits()
    if limits and not scattering:
        raise InputError(
            '[statistics] needs a parameter such as { distribution = "lognormal", mean = 0.3, cov = 0.2 }.'
        )
    if scattering and study.file.design.method == "grid":
        raise InputError(
            f"'parameters.{scattering[0]}' is a distribution. Sample it with "
            'method = "sobol" or "lhs" and samples under [design].'
        )
    if scattering and study.file.adaptive:
        raise InputError(
            f"the samples of [adaptive] would not follow the distribution of '{scattering[0]}'. "
            "Remove [adaptive], or give a range."
        )
    results = [*study.sought, *study.outputs, *study.derived]
    for column, side, limit in limits:
        if column not in results:
            raise InputError(f"'statistics.{side}': '{column}' is no result. {suggestion(column, results)}")
        if isinstance(limit, str) and limit not in [*study.inputs, *results]:
            raise InputError(
                f"'statistics.{side}.{column}': a limit is a number or the name of a column, "
                f"not {limit!r}. {suggestion(limit, [*study.inputs, *results])}"
            )


def _check_sampling(study: Study) -> None:
    design, adaptive, sampled = study.file.design, study.file.adaptive, study.parameters.dimensions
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
    elif adaptive and adaptive.budget < design.samples:
        raise InputError("'adaptive.budget' counts all samples, so it cannot be less than 'design.samples'.")


def _check_size(study: Study) -> None:
    adaptive = study.file.adaptive
    samples = adaptive.budget if adaptive else study.file.design.samples or 1
    rows = len(study.table.frame) if study.table else 1
    cases = samples * rows * math.prod(len(listed) for listed in study.parameters.listed.values())
    if study.file.find and cases * study.file.find.probes > MOST_CASES:
        raise InputError(
            f"[find] would try {study.file.find.probes} values in each of {counted(cases, 'case')}, "
            f"and the limit is {MOST_CASES:,} together. Use fewer cases."
        )
    if cases > MOST_CASES:
        raise InputError(
            f"the design has {cases:,} cases, and the limit is {MOST_CASES:,}. Use fewer levels, or sample."
        )


def _check_product_names(file: StudyFile) -> None:
    """The names become those of files, and some systems do not tell letter cases apart."""
    for key, kind in {"fit": "fits", "chart": "charts", "table": "tables", "compare": "comparisons"}.items():
        if name := first_repeated([each.name.lower() for each in getattr(file, key)]):
            raise InputError(f"two {kind} are named '{name}'. Give each its own name.")


def _check_fits_exist(file: StudyFile) -> None:
    fits = {fit.name: fit for fit in file.fit}
    asked = [name for chart in file.chart for name in chart.fit]
    for name in asked + [table.fit for table in (file.adaptive, file.proposal) if table]:
        if name not in fits:
            advice = suggestion(name, fits) if fits else "Add one."
            raise InputError(f"there is no [[fit]] named '{name}'. {advice}")
    if file.adaptive and fits[file.adaptive.fit].method != "gp":
        raise InputError(
            f"[adaptive] needs a Gaussian process, but the fit '{file.adaptive.fit}' lacks gp = true."
        )


def _check_rule(study: Study, place: str, column: str) -> None:
    rules = [name for name, each in study.outputs.items() if each.by_rule]
    results = [name for name in with_sources(study, [column]) if name in study.outputs]
    if not results or not set(results) <= set(rules):
        advice = f"Name one of {', '.join(rules)}, or a column derived from it."
        raise InputError(
            f"{place}: '{column}' is not given by a rule in closed form. "
            f"{advice if rules else 'This study has no rule.'}"
        )


def _check_comparison(study: Study, spec: CompareSpec) -> None:
    place, known = f"the comparison '{spec.name}'", [*study.inputs, *study.outputs, *study.derived]
    for name in (spec.rule, spec.against):
        if name not in known:
            raise InputError(f"{place} reads '{name}', which is no column. {suggestion(name, known)}")
    rule, against = (study.units.get(name) or unit_in_name(name) for name in (spec.rule, spec.against))
    if rule and against and conversion(rule, against) != 1:
        raise InputError(f"{place}: '{spec.rule}' is in {rule}, but '{spec.against}' in {against}.")
    for name in filter(None, [spec.x, spec.y]):
        if name not in study.varied or spec.x == spec.y:
            raise InputError(
                f"{place}: x and y must be two inputs that vary. {suggestion(name, study.varied)}"
            )


def _check_proposal(study: Study) -> None:
    spec, charts = study.file.proposal, {chart.name: chart for chart in study.file.chart}
    if not spec:
        return
    fit = next(each for each in study.file.fit if each.name == spec.fit)
    if not fit.level:
        raise InputError(f"[proposal] needs a fit with 'tests' and a 'level', which '{fit.name}' lacks.")
    if spec.chart and spec.chart not in charts:
        advice = suggestion(spec.chart, charts) if charts else "Add one."
        raise InputError(f"there is no [[chart]] named '{spec.chart}'. {advice}")
    if spec.chart and fit.name not in charts[spec.chart].fit:
        raise InputError(f'the chart of [proposal] must draw its fit. Give it fit = "{fit.name}".')
    if spec.rule:
        _check_rule(study, "[proposal]", spec.rule)
        unit = study.units.get(spec.rule)
        if not unit or conversion(unit, study.units.get(fit.target, "")) != 1:
            raise InputError(
                f"[proposal] compares '{spec.rule}' with '{fit.target}', so both need the same unit. "
                "Derive the same quantity from the rule, and state the units under [units]."
            )


def _check_tests_exist(study: Study) -> None:
    for fit in study.file.fit:
        if fit.level and not fit.tests:
            raise InputError(f"the fit '{fit.name}' has a level, which is found from tests. Add 'tests'.")
    of_fits = [fit.tests for fit in study.file.fit if fit.tests]
    of_charts = [tests.file for chart in study.file.chart for tests in chart.tests]
    for name in [*of_fits, *of_charts]:
        if not study.origin.beside(name).is_file():
            raise InputError(f"the table of tests {study.origin.beside(name)} does not exist.")
