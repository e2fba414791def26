"""The work on one deck of another solver: run the commands in a fresh folder, and take the outputs."""

import contextlib
import io
import json
import math
import numbers
import os
import re
import shutil
import subprocess
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import islice, takewhile
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from orchestrator.base.errors import Crash, InputError, SolveError, suggestion
from orchestrator.base.processes import ending
from orchestrator.base.text import read_text
from orchestrator.base.user_functions import Function
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.own_decks.outputs.extraction import extract
from orchestrator.ccx.own_decks.solved import Solved
from orchestrator.ccx.run import DAT, RESULTS
from orchestrator.models.keys import StudyOutput, name_in_folder
from orchestrator.models.template.runner import Extracted, Request

LOG = "commands.log"  # Abaqus writes a job.log of its own.
_LARGEST_UNASKED = 1_000_000  # bytes; a larger file is stored only if an output reads it
MESSAGES = ("*.dat", "*.msg", "*.sta", "*.log")  # where Abaqus says what went wrong
_LOG_END = 20_000  # bytes in which the last lines of the log are looked for


class CopiedFile(NamedTuple):
    name: str
    content: bytes
    executable: bool


@dataclass(frozen=True)
class Recipe:
    """What is the same for every solve of a study. Names are those in the folder of a solve."""

    deck: str
    commands: list[list[str]]
    files: tuple[CopiedFile, ...]
    needed: frozenset[str]  # the files that the outputs read

    def copies(self, word: str) -> bool:
        return any(file.name == name_in_folder(word) for file in self.files)

    def first_error(self, folder: Path) -> str:
        """Return the first ***ERROR that the solver wrote. It may go on for some lines."""
        for path in (path for pattern in MESSAGES for path in sorted(folder.glob(pattern))):
            if path.name == self.deck or self.copies(path.name) or not path.is_file():
                continue
            with path.open(encoding="utf-8", errors="replace") as lines:
                for line in lines:
                    if line.lstrip().startswith("***ERROR"):
                        text = " ".join([line, *takewhile(str.strip, islice(lines, 3))])
                        return f"{path.name} says {' '.join(text.split()):.300}"
        return ""

    def last_words(self, folder: Path) -> str:
        """Return what may explain a failure, as the end of a message."""
        try:
            words = self.first_error(folder) or _last_lines(folder / LOG)
        except OSError:
            return ""
        return f": {words}" if words else ""


def find_program(word: str) -> str | None:
    found = shutil.which(os.path.expanduser(word))
    return os.path.abspath(found) if found else None


@dataclass(frozen=True)
class CommandJob:
    recipe: Recipe
    deck: Deck
    requests: list[Request]
    stored: bytes | None
    room: int

    def __call__(self, folder: Path, stage: Callable[[str], None]) -> Extracted:
        self._prepare(folder)
        packed, left_out = None, None
        if self.stored:
            with zipfile.ZipFile(io.BytesIO(self.stored)) as archive:
                archive.extractall(folder)
        else:
            for words in self.recipe.commands:
                stage(words[0])
                self._run(words, folder)
            self._require_results(folder)
            packed, left_out = self._pack(folder)
        stage("the outputs")
        answers = [_answer(self.deck, folder, request) for request in self.requests]
        if any(value is None for value, _ in answers) and (error := self.recipe.first_error(folder)):
            answers = [(value, f"{note}; {error}" if value is None else note) for value, note in answers]
        return Extracted(answers, [], packed, left_out)

    def _prepare(self, folder: Path) -> None:
        """No file of an earlier try may pass for a result."""
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        (folder / self.recipe.deck).write_bytes(self.deck.text.encode())
        for name, content, executable in self.recipe.files:
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            if executable:
                path.chmod(0o755)

    def _run(self, words: list[str], folder: Path) -> None:
        word = words[0]
        program = str(folder / word) if self.recipe.copies(word) else find_program(word)
        if program is None:
            raise SolveError(f"the program '{word}' is not on this worker")
        with (folder / LOG).open("ab") as log:
            try:
                status = subprocess.call(
                    [program, *words[1:]], cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
                )
            except OSError as error:
                raise SolveError(f"{word} could not be started: {error.strerror}") from None
        if status:
            # An error that the solver reports would only come again.
            failure = SolveError if self.recipe.first_error(folder) else Crash
            raise failure(f"{word} {ending(status)}{self.recipe.last_words(folder)}")

    def _require_results(self, folder: Path) -> None:
        """Many solvers exit with status 0 after an error."""
        for name in sorted(self.recipe.needed):
            if not (folder / name).is_file() or not (folder / name).stat().st_size:
                raise SolveError(f"the commands left no {name}{self.recipe.last_words(folder)}")

    def _pack(self, folder: Path) -> tuple[bytes | None, list[str]]:
        """Return the new files as one archive, if that fits, and the names of those that are left out."""
        buffer, left_out = io.BytesIO(), []
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for path in sorted(filter(Path.is_file, folder.rglob("*"))):
                name = path.relative_to(folder).as_posix()
                if name == self.recipe.deck or self.recipe.copies(name):
                    continue
                largest = 5 * self.room if name in self.recipe.needed else _LARGEST_UNASKED
                if path.stat().st_size > largest:
                    left_out.append(name)
                else:
                    archive.writestr(name, path.read_bytes())
        fits = buffer.tell() <= self.room and self.recipe.needed.isdisjoint(left_out)
        return buffer.getvalue() if fits else None, left_out


def _last_lines(path: Path) -> str:
    """Lines that differ only in their numbers count once: a job that waits repeats itself."""
    with path.open("rb") as log:
        log.seek(max(log.seek(0, os.SEEK_END) - _LOG_END, 0))
        lines = log.read().decode(errors="replace").splitlines()
    latest: dict[str, str] = {}
    for line in filter(str.strip, reversed(lines)):
        latest.setdefault(re.sub(r"\d+", "", line), line.strip()[:200])
    last, *before = list(latest.values())[:4] or [""]
    return f"{last} (before that: {' | '.join(reversed(before))})" if before else last


@dataclass(frozen=True)
class FinishedJob:
    """What a function of the user's is given. docs/decks/templates.md describes it, and it must stay so."""

    parameters: Mapping[str, Any]
    folder: Path


def file_of(output: StudyOutput) -> str:
    """Return the file that an output reads. A field or a table is read from the files of CalculiX."""
    if output.file:
        return output.file
    return RESULTS if output.field else DAT


def _answer(deck: Deck, folder: Path, request: Request) -> tuple[float | None, str]:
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
