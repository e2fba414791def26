"""Refuses a [find] that cannot work with the rest of its study."""

from orchestrator.base.errors import InputError, suggestion
from orchestrator.models.interface import LEADING
from orchestrator.study.basis import with_sources
from orchestrator.study.find_spec import FindSpec
from orchestrator.study.study import Study


def check_sought_name(study: Study, find: FindSpec) -> None:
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


def check_find(study: Study, find: FindSpec) -> None:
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
