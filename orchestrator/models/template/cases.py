"""What a template study asks for: its [outputs], and its cases, grouped by what the template reads."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from orchestrator.base.digests import digest
from orchestrator.base.errors import InvalidCase
from orchestrator.base.user_functions import Function, read_function
from orchestrator.beams.inputs import is_blank
from orchestrator.ccx.deck.source import Source
from orchestrator.models.keys import StudyOutput
from orchestrator.tables.expressions import expression
from surrogates.support.expression import Expression

_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]*\d,\d+([eE][-+]?\d+)?")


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


@dataclass
class DeckCases:
    parameters: list[dict[str, Any]]  # of every case, by its position
    by_variables: dict[str, list[int]]  # the valid cases, by a digest of what the template reads


def read_cases(source: Source, outputs: Outputs, cases: pd.DataFrame, invalid: dict[int, str]) -> DeckCases:
    """Return the valid cases, and add the others to `invalid`."""
    found = DeckCases(cases.to_dict("records") or [{}] * len(cases), {})
    checked = source.names | outputs.placing
    for index, values in enumerate(found.parameters):
        if index in invalid:
            continue
        try:
            for name, value in values.items():
                if name in checked:
                    _check_value(name, value)
        except InvalidCase as error:
            invalid[index] = str(error)
            continue
        read = [each for each in values.items() if source.computed_names or each[0] in source.names]
        found.by_variables.setdefault(digest(sorted(read)), []).append(index)
    return found


def _check_value(name: str, value: Any) -> None:
    if is_blank(value):
        raise InvalidCase(f"{name} has no value")
    if not isinstance(value, str):
        return
    if not value.isprintable() or value.lstrip().startswith("*"):
        raise InvalidCase(f"{name} is {value!r:.40}, which would start a new line or card in the deck")
    if _DECIMAL_COMMA.fullmatch(value.strip()):
        raise InvalidCase(f"{name} is the text {value!r}, which CalculiX would read as two numbers")
