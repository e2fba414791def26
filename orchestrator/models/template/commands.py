"""Runs a user's deck by the commands under [solver], such as those of Abaqus."""

import hashlib
import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from orchestrator.base.digests import digest
from orchestrator.base.errors import InputError
from orchestrator.base.processes import Program
from orchestrator.base.text import read_bytes
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.source import MOST_BYTES, Source
from orchestrator.ccx.frd.write import Results
from orchestrator.models.computation import Cache, Solve, SolverChoice, Work
from orchestrator.models.interface import VersionFinder
from orchestrator.models.keys import SolverCommands, StudyOutput, name_in_folder
from orchestrator.models.template.command_job import (
    LOG,
    MESSAGES,
    CommandJob,
    CopiedFile,
    Recipe,
    file_of,
    find_program,
)
from orchestrator.models.template.runner import Request, Runner, Stored, saved_record
from surrogates.support.spelling import first_repeated


class CommandRunner(Runner):
    """A solve is known by its deck, the commands, the copied files and the programs themselves."""

    preload = (CommandJob.__module__,)

    def __init__(
        self,
        source: Source,
        solver: SolverCommands,
        outputs: Mapping[str, StudyOutput],
        beside: Callable[[str], Path],
    ) -> None:
        self._source = source
        self._reads_any_file = any(output.function for output in outputs.values())
        files = tuple(_copied(name, beside(name)) for name in solver.files)
        needed = frozenset(file_of(output) for output in outputs.values() if not output.function)
        self._recipe = Recipe(source.name.removesuffix(".j2"), solver.commands, files, needed)
        _check_names(self._recipe)
        self._identity = digest(solver.commands, self._recipe.deck, files, _files_named(self._recipe, beside))

    def choose_solver(self, asked: str | None, version_of: VersionFinder) -> SolverChoice:
        if asked:
            raise InputError(f"The study has its own [solver], so it cannot run on '{asked}'.")
        versions = []
        for word, *_ in self._recipe.commands:
            if self._recipe.copies(word):
                continue
            version = version_of(Program(f"program {word}", partial(find_program, word), _file_digest))
            if version is None:
                raise InputError(f"[solver] needs the program '{word}', which is not on the workers' PATH.")
            versions.append(version)
        return SolverChoice(Path(self._recipe.commands[0][0]).stem, digest(versions)[:8])

    def render(self, parameters: Mapping[str, Any]) -> tuple[Deck, dict[str, str]]:
        return self._source.render(parameters, for_calculix=False)

    def identity(self, version: str) -> str:
        return digest(version, self._identity)

    def check(self, deck: Deck) -> None:
        """Nothing is known of another solver's decks."""

    def solve(self, name: str, version: str) -> Solve:
        return Solve(name, self._recipe.deck, LOG, messages=MESSAGES, last_words=self._recipe.last_words)

    def record(self, cache: Cache, key: str, deck: Deck) -> Any:
        """The record lists the files that were too large to store."""
        left_out = saved_record(cache, key)
        if left_out is None or self._recipe.needed.intersection(left_out):
            return None
        if left_out and self._reads_any_file:
            return None
        return left_out

    def work(self, deck: Deck, requests: list[Request], stored: Stored | None, room: int) -> Work:
        return CommandJob(self._recipe, deck, requests, stored.packed if stored else None, room)

    def fields(self, deck: Deck, packed: bytes | None) -> Results:
        raise InputError("The results of another solver are not converted. Run with --keep all to get them.")


def _copied(name: str, path: Path) -> CopiedFile:
    """A file from outside the study's folder is copied under its bare name."""
    content = read_bytes(path, MOST_BYTES)
    return CopiedFile(name_in_folder(name) or path.name, content, os.access(path, os.X_OK))


def _check_names(recipe: Recipe) -> None:
    inputs = [recipe.deck, LOG, *(file.name for file in recipe.files)]
    if name := first_repeated(inputs):
        raise InputError(f"[solver]: two files in the folder of a solve would be named {name}.")
    for name in sorted(recipe.needed.intersection(inputs)):
        raise InputError(f"[outputs] reads {name}, which is an input of the solve and no result.")


def _files_named(recipe: Recipe, beside: Callable[[str], Path]) -> list[str]:
    """Return digests of the files that the commands name by a full path, so that an edit is noticed."""
    digests, known = [], {recipe.deck, *recipe.needed, *(file.name for file in recipe.files)}
    for program, *arguments in recipe.commands:
        words = [program, *arguments] if Path(program).name != program else arguments
        for word in words:
            if Path(word).is_absolute():
                if word != program and os.path.isfile(word):
                    digests.append(_file_digest(word))
            elif os.path.isfile(beside(word)) and name_in_folder(word) not in known:
                raise InputError(f"[solver]: the commands run in a fresh folder. Add '{word}' to files.")
    return digests


def _file_digest(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]
