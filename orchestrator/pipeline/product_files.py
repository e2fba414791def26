"""Keeps account of the files that follow from the results, from one run to the next.

An earlier file stays until a new one replaces it, or until the run ends without making it. As long as it may
not match results.csv, OUT-OF-DATE.txt names it.
"""

import contextlib
import hashlib
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from orchestrator.batch.store import Store
from surrogates.atomic import atomic_write, remove

OUT_OF_DATE = "OUT-OF-DATE.txt"

_NAMES, _FINISHED = "products", "finished products"  # notes of the store
_WARNING = """These files are from an earlier run, and may not match the study.
Close them in other programs, and run the study to its end. This note then goes away.
"""


@dataclass
class Products:
    """One product that cannot be made is a line in `problems`, and the others are still made."""

    out: Path
    store: Store
    files: list[Path] = field(default_factory=list)
    fit_summaries: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    try_again: bool = False  # whether another run may do better with the same results
    _refused: list[Path] = field(default_factory=list)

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

    def remove_earlier(self) -> None:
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

    def mark_out_of_date(self, paths: Collection[Path]) -> None:
        with contextlib.suppress(PermissionError):
            if paths:
                with atomic_write(self.out / OUT_OF_DATE) as file:
                    file.write("\n".join([_WARNING, *self._names(paths), ""]).encode())
            else:
                remove(self.out / OUT_OF_DATE)

    def remember(self, key: str) -> None:
        """Store what was made, under a `key` that stands for all that it was made from."""
        digests = dict(zip(self._names(self.files), map(file_digest, self.files), strict=True))
        finished = {"key": key, "files": digests, "fits": self.fit_summaries, "problems": self.problems}
        self.store.set_note(_FINISHED, None if self.try_again or None in digests.values() else finished)

    def recall(self, key: str) -> bool:
        """Take over what was remembered under `key`, if every file is still as it was made."""
        finished = self.store.note(_FINISHED)
        if not finished or finished["key"] != key:
            return False
        if any(file_digest(self.out / name) != made for name, made in finished["files"].items()):
            return False
        self.files = [self.out / name for name in finished["files"]]
        self.fit_summaries, self.problems = finished["fits"], finished["problems"]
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
