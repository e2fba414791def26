"""The [outputs] of a study, with the functions and the expressions that they name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from orchestrator.base.user_functions import Function, read_function
from orchestrator.models.keys import StudyOutput
from orchestrator.tables.expressions import expression
from surrogates.support.expression import Expression


@dataclass(frozen=True)
class Outputs:
    specs: Mapping[str, StudyOutput]
    functions: dict[str, Function]  # by the name of their output
    coordinates: dict[str, Expression]  # by their text

    @cached_property
    def quoted(self) -> set[str]:
        """The names that the functions may read."""
        return {word for function in self.functions.values() for word in function.words()}

    @cached_property
    def placing(self) -> set[str]:
        """The names that the coordinates read."""
        return {name for each in self.coordinates.values() for name in each.names}


def read_outputs(specs: Mapping[str, StudyOutput], beside: Callable[[str], Path]) -> Outputs:
    functions: dict[str, Function] = {}
    coordinates: dict[str, Expression] = {}
    for name, output in specs.items():
        if output.function:
            functions[name] = read_function(output.function, beside)
        for corner in output.corners:
            texts = [each for each in corner if isinstance(each, str)]
            coordinates |= {text: expression(text, f"outputs.{name}") for text in texts}
    return Outputs(specs, functions, coordinates)
