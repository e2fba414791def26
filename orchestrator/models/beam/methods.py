"""Finds every method: each file under criteria/ and codes/ may list some in `METHODS`."""

import importlib
import pkgutil
from functools import cache

from orchestrator import codes, criteria
from orchestrator.beams.beam_types import BEAM_TYPES
from orchestrator.beams.inputs import Parameter
from orchestrator.criteria.method import Analysis, Method


@cache
def _all_methods() -> list[Method]:
    found: list[Method] = []
    for package in (criteria, codes):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            found += getattr(importlib.import_module(module.name), "METHODS", [])
    taken = set()
    for method in found:
        for beam_type in method.beam_types:
            if beam_type not in BEAM_TYPES:
                raise ValueError(f"The method {method.name} names '{beam_type}', which is no type of beam.")
            if (beam_type, method.name) in taken:
                raise ValueError(f"Two methods for '{beam_type}' are named {method.name}.")
            taken.add((beam_type, method.name))
    return sorted(found, key=lambda method: (method.rank, method.name))


@cache
def methods_of(beam_type: str) -> dict[str, Method]:
    """Return the methods that a study may list under `criteria`, by name."""
    return {
        method.name: method
        for method in _all_methods()
        if beam_type in method.beam_types and not isinstance(method, Analysis)
    }


def analyses_of(beam_type: str) -> list[Analysis]:
    return [each for each in _all_methods() if beam_type in each.beam_types and isinstance(each, Analysis)]


def every_method() -> dict[str, Method]:
    """Return one method of each name, whatever its type of beam."""
    found: dict[str, Method] = {}
    for beam_type in BEAM_TYPES:
        for name, method in methods_of(beam_type).items():
            found.setdefault(name, method)
    return found


def known_parameters(model: str) -> dict[str, Parameter]:
    """Return every name that a type of beam or one of its methods reads."""
    tables = [BEAM_TYPES[model].parameters, *(method.parameters for method in methods_of(model).values())]
    return {name: parameter for table in tables for name, parameter in table.items()}


ALL_PARAMETERS = {name: each for model in BEAM_TYPES for name, each in known_parameters(model).items()}
PARAMETER_UNITS = {name: each.unit for name, each in ALL_PARAMETERS.items()}
