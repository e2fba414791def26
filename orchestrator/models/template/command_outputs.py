"""Takes one number from the files that another solver wrote."""

import contextlib
import json
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any

from orchestrator.base.errors import InputError, SolveError, suggestion
from orchestrator.base.text import read_text
from orchestrator.base.user_functions import Function
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.outputs.extraction import extract
from orchestrator.ccx.run import RESULTS
from orchestrator.ccx.solved import DAT, Solved
from orchestrator.models.keys import StudyOutput
from orchestrator.models.template.runner import Request


@dataclass(frozen=True)
class FinishedJob:
    """What a function of the user's is given. docs/other-solvers.md describes it, and it must stay so."""

    parameters: Mapping[str, Any]
    folder: Path


def file_of(output: StudyOutput) -> str:
    """Return the file that an output reads. A field or a table is read from the files of CalculiX."""
    if output.file:
        return output.file
    return RESULTS if output.field else DAT


def answer(deck: Deck, folder: Path, request: Request) -> tuple[float | None, str]:
    """Return a value and a note, or None and the cause."""
    output, parameters = request
    try:
        if isinstance(output, Function):
            return _number(output(FinishedJob(MappingProxyType(parameters), folder))), ""
        if not (folder / file_of(output)).is_file():
            raise SolveError(f"the commands left no {file_of(output)}")
        if output.file:
            return _number(_from_json(folder, output.file, output.key)), ""
        value, note = extract(Solved(deck, folder), output, parameters)
    except SolveError as error:
        return None, str(error)
    if deck.find("BUCKLE"):
        note = ", and ".join(filter(None, [note, "without holebeam's checks, ccx can miss the lowest mode"]))
    return value, note


def _from_json(folder: Path, name: str, key: str | None) -> Any:
    """A key such as "tip.u2" or "modes.0" reaches into objects and lists. Without one, take the whole."""
    try:
        found = json.loads(read_text(folder / name))
    except InputError as error:
        raise SolveError(str(error).replace(str(folder / name), name).rstrip(".")) from None
    except (ValueError, RecursionError) as error:
        raise SolveError(f"{name} is not valid JSON: {error}") from None
    if key is None:
        return found
    if isinstance(found, dict) and key in found:
        return found[key]
    for part in key.split("."):
        if isinstance(found, list):
            found = {str(position): each for position, each in enumerate(found)}
        if not isinstance(found, dict) or not found:
            raise SolveError(f"{name} has no key '{key}'")
        if part not in found:
            raise SolveError(f"{name} has no key '{key}'. {suggestion(part, [*found][:50]).rstrip('.')}")
        found = found[part]
    return found


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise SolveError(f"it gives {value!r:.40}, which is not one number")
    # JSON allows whole numbers that are too large for a float.
    with contextlib.suppress(OverflowError):
        if math.isfinite(value):
            return float(value)
    raise SolveError(f"it gives {value!r:.40}, which is not finite")
