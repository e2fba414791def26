"""Checks the cases of a template study, and groups those that give the template the same values."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from orchestrator.base.digests import digest
from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import is_blank
from orchestrator.ccx.deck.source import Source
from orchestrator.models.template.outputs import Outputs

_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]*\d,\d+([eE][-+]?\d+)?")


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
