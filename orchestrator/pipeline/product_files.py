"""Keeps account of the files that follow from the results, from one run to the next.

An earlier file stays until a new one replaces it, or until the run ends without making it. As long as it may
not match results.csv, OUT-OF-DATE.txt names it.
"""

import contextlib
import hashlib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from orchestrator.base.out_of_date import OUT_OF_DATE, name_out_of_date
from orchestrator.batch.workspace import Workspace
from surrogates.support.atomic import atomic_write, remove

_NAMES, _FINISHED = "products", "finished products"  # notes of the store
_WARNING = """These files are from an earlier run, and may not match the study.
Close them in other programs, and run the study to its end. This note then goes away.
"""


class FitSummary(NamedTuple):
    """A fit as text, in three lengths."""

    headline: str
    brief: str
    full: str


class ProductFiles:
    """One product that cannot be made is a line in `problems`, and the others are still made."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.store = workspace, workspace.store
        self.out = workspace.out or Path()  # Without a folder, no file is ever named.
        self.files: list[Path] = []
        self.fit_summaries: list[FitSummary] = []
        self.notes: list[str] = []  # on the run as a whole
        self.problems: list[str] = []
        self.try_again = False  # whether another run may do better with the same results
        self.unwritten: list[str] = []  # those of results.csv and status.json that another program held open
        self._refused: list[Path] = []

    @contextlib.contextmanager
    def replacing(self) -> Iterator[None]:
        """Mark the earlier files before results.csv changes, because a killed run can add no warning."""
        if earlier := self.earlier():
            self._mark_out_of_date(earlier)
        try:
            yield
        except BaseException:
            if earlier:
                self.workspace.display.say(
                    f"{self.out / OUT_OF_DATE} names the files that are from an earlier run."
                )
            raise
        self._remove_earlier()

    def finish(self, unwritten: Mapping[str, OSError]) -> None:
        """Leave only those files marked that could not be replaced or deleted."""
        self.unwritten = [*unwritten]
        self.problems += [not_written(name, error) for name, error in unwritten.items()]
        if self.workspace.out:
            self._mark_out_of_date([*(self.out / name for name in unwritten), *self.earlier()])

    def earlier(self) -> list[Path]:
        """Return the files of earlier runs that lie in the output folder, and that this run has not made."""
        paths = [self.out / name for name in self.store.note(_NAMES) or []]
        paths = [path for path in paths if path.resolve().is_relative_to(self.out.resolve())]
        return [path for path in paths if path.is_file() and not self._made(path)]

    def _made(self, path: Path) -> bool:
        # On Windows and macOS, a name in another letter case is the same file.
        alike = [file for file in self.files if str(file).casefold() == str(path).casefold()]
        return any(file.is_file() and file.samefile(path) for file in alike)

    def write(self, name: str, content: bytes) -> None:
        path = self.out / name
        try:
            path.parent.mkdir(exist_ok=True)
            with atomic_write(path) as file:
                file.write(content)
        except OSError as error:
            self._refused.append(path)
            self.problems.append(not_written(name, error))
            self.try_again = True
        else:
            self.files.append(path)
            self.store.set_note(_NAMES, sorted({*(self.store.note(_NAMES) or []), name}))

    def _remove_earlier(self) -> None:
        """Delete the files of earlier runs that were not made again, so that none outlives its results."""
        for path in self.earlier():
            if path in self._refused:
                continue
            try:
                remove(path)
            except OSError as error:
                name = path.relative_to(self.out).as_posix()
                self.problems.append(f"{name} is out of date, but was not deleted: {error.strerror}.")
        self.store.set_note(_NAMES, self._names([*self.files, *self.earlier()]))

    def _mark_out_of_date(self, paths: Collection[Path]) -> None:
        with contextlib.suppress(PermissionError):
            name_out_of_date(self.out, _WARNING, self._names(paths))

    def remember(self, key: str) -> None:
        """Store what was made, under a `key` that stands for all that it was made from."""
        digests = dict(zip(self._names(self.files), map(file_digest, self.files), strict=True))
        said = {"fits": self.fit_summaries, "notes": self.notes, "problems": self.problems}
        finished = {"key": key, "files": digests, **said}
        self.store.set_note(_FINISHED, None if self.try_again or None in digests.values() else finished)

    def recall(self, key: str) -> bool:
        """Take over what was remembered under `key`, if every file is still as it was made."""
        finished = self.store.note(_FINISHED)
        if not finished or finished["key"] != key:
            return False
        if any(file_digest(self.out / name) != made for name, made in finished["files"].items()):
            return False
        self.files = [self.out / name for name in finished["files"]]
        self.fit_summaries = [FitSummary(*each) for each in finished["fits"]]
        self.notes, self.problems = finished["notes"], finished["problems"]
        return True

    def _names(self, paths: Collection[Path]) -> list[str]:
        return [path.relative_to(self.out).as_posix() for path in paths]


def not_written(name: str, error: OSError) -> str:
    return f"{name} was not written: {error.strerror}. Correct that and run again; finished work is stored."


def file_digest(path: Path) -> str | None:
    """Return a digest of the content, or None if the file cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
