"""What a study brings of its own: a template, its outputs, and Python functions."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from orchestrator.base.errors import InputError
from orchestrator.base.user_functions import Function, read_function
from orchestrator.ccx.outputs.spec import Output
from orchestrator.study.parameters import expression
from orchestrator.study.schema import TEMPLATE, StudyFile
from surrogates.expression import Expression

if TYPE_CHECKING:
    from orchestrator.ccx.deck.source import Source


@dataclass(frozen=True)
class Own:
    """`functions` are by the name of their output or criterion, and `coordinates` by their text."""

    source: "Source | None" = None
    functions: dict[str, Function] = field(default_factory=dict)
    coordinates: dict[str, Expression] = field(default_factory=dict)

    @cached_property
    def quoted(self) -> set[str]:
        """The names that the functions may read."""
        return {word for function in self.functions.values() for word in function.words()}

    @cached_property
    def placing(self) -> set[str]:
        """The names that the outputs' coordinates read."""
        return {name for each in self.coordinates.values() for name in each.names}


def read_own(file: StudyFile, beside: Callable[[str], Path]) -> Own:
    _check_keys(file)
    source = None
    if file.template is not None:
        from orchestrator.ccx.deck.source import Source

        source = Source(beside(file.template), shipped=file.model != TEMPLATE)
    references = file.functions | {
        name: each.function for name, each in file.outputs.items() if each.function
    }
    functions = {name: read_function(reference, beside) for name, reference in references.items()}
    coordinates = {
        text: expression(text, f"outputs.{name}")
        for name, each in file.outputs.items()
        for text in _texts(each)
    }
    return Own(source, functions, coordinates)


def _texts(output: Output) -> list[str]:
    return [each for corner in output.corners for each in corner if isinstance(each, str)]


def _check_keys(file: StudyFile) -> None:
    needed = ("template", "outputs") if file.model == TEMPLATE else ("criteria",)
    foreign = ("criteria", "functions", "probability") if file.model == TEMPLATE else ("outputs",)
    for key in foreign:
        if getattr(file, key):
            cure = "Use [outputs]." if file.model == TEMPLATE else 'It needs model = "template".'
            raise InputError(f"the model '{file.model}' takes no '{key}'. {cure}")
    for key in needed:
        if not getattr(file, key):
            raise InputError(f"the key '{key}' is missing or empty. Add it.")
    for name in [*file.outputs, *file.functions]:
        if not name.isidentifier():
            raise InputError(f"'{name}' cannot name a column. Use letters, digits and underscores.")
    for name in file.functions:
        if name not in file.criteria:
            raise InputError(f"'functions.{name}' is not in criteria. List it there, or remove it.")
