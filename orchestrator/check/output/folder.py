"""The output folder of design checks: whose files lie in it, and whether they are current.

Each page names the beam file or schedule that made it, and the other files with its stem belong to it.
"""

import contextlib
import html
import re
import shutil
from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from orchestrator.base.digests import digest
from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.base.out_of_date import OUT_OF_DATE, name_out_of_date
from orchestrator.check.progress import say
from surrogates.support.atomic import NO_SPACE, FileHeld, atomic_write, remove

SUMMARY = "summary"
STUDY_STEMS = ("report", "explorer", "status")  # A study writes two such pages, and status.json.
EARLIER = "earlier"

_FROM_PYTHON, _UNKNOWN = "python", "unknown"
_HEAD = 20_000  # bytes of a page in which its origin stands
_ORIGIN = re.compile(r'<meta name="origin" content="(.*)">')
_BYLINE = re.compile(r'<p class="remark">(?:From (.*), by|By) holebeam \d')
_BANNER = (
    b'<body>\n<p class="verdict bad">OUT OF DATE: a later check did not renew this page. '
    b"It may not match the input. Check again.</p>"
)


class _Maker(NamedTuple):
    origin: str  # the name of its source, and a mark of that file's folder if it is not beside this one
    is_older: bool  # from a version that wrote no such mark


class OutputFolder:
    """One check's use of a folder: `begin`, `take`, `write` and `finish`. `source` is None for a dict."""

    def __init__(self, path: Path, source: Path | None) -> None:
        self.path, self.source = path, source
        self.files: list[Path] = []
        self.held: dict[Path, str] = {}  # a line for each file that another program held open
        self._name = _plain(source.name) if source else _FROM_PYTHON
        self._origin = self._name
        if source and source.parent.resolve() != path.resolve().parent:
            self._origin += f"-{digest(ascii(source.parent.resolve()))[:6]}"

    def begin(self) -> None:
        """Mark this source's earlier files first, because a kill leaves no time for it."""
        with self._explained():
            earlier = self._own_files()
            self._name_out_of_date(earlier)
            for page in (path for path in earlier if path.suffix == ".html"):
                content = page.read_bytes()
                if _BANNER not in content:
                    with contextlib.suppress(FileHeld), atomic_write(page) as file:
                        file.write(content.replace(b"<body>", _BANNER, 1))

    def take(self, stems: Collection[str]) -> None:
        """Make room for the files of these stems. A source that has one of them moves away as a whole."""
        wanted = {stem.casefold() for stem in stems}
        with self._explained():
            self.path.mkdir(parents=True, exist_ok=True)
            origins = {stem: page.origin for stem, page in self._pages().items()}
            unknown = self._unknown_files(stems, known=self._files_of(origins))
            others = {origin for stem, origin in origins.items() if stem.casefold() in wanted}
            for other in sorted(others - {self._origin}):
                self._set_aside(other, self._files_of([stem for stem in origins if origins[stem] == other]))
            if unknown:
                self._set_aside(_UNKNOWN, unknown)

    def _unknown_files(self, stems: Collection[str], known: list[Path]) -> list[Path]:
        """Return the files in the way that no page accounts for. The source's and a study's must not move."""
        in_the_way = list(filter(Path.is_file, self._files_of(stems)))
        unknown = [path for path in in_the_way if path not in known]
        for path in in_the_way:
            is_of_study = path in unknown and path.stem.casefold() in STUDY_STEMS
            if is_of_study or (self.source and path.samefile(self.source)):
                raise InputError(f"{path} would be overwritten. Name another folder with --out.")
        return unknown

    def write(self, name: str, writer: Callable[[Path], None]) -> None:
        """A file that another program holds open costs only itself."""
        if self._try(writer, self.path / name):
            self.files.append(self.path / name)

    def write_text(self, name: str, text: str) -> None:
        if name.endswith(".html"):
            text = text.replace("<head>", f'<head>\n<meta name="origin" content="{self._origin}">', 1)
        self.write(name, partial(_write_text, text))

    def finish(self, not_renewed: Collection[str] = ()) -> None:
        """Delete this source's files that were not made again. Those of `not_renewed` stay, marked."""
        with self._explained():
            kept = self._files_of(not_renewed)
            own = dict.fromkeys([*self._own_files(), *self.held])
            earlier = [path for path in own if not self._written(path)]
            for path in earlier:
                if path not in kept and path not in self.held:
                    self._try(remove, path)
            if left := [path for path in earlier if path.is_file()]:
                say(f"{self.path / OUT_OF_DATE} names the files that are from an earlier check.")
            self._name_out_of_date(left)

    def _written(self, path: Path) -> bool:
        # On Windows and macOS, a name in another letter case is the same file.
        alike = [file for file in self.files if file.name.casefold() == path.name.casefold()]
        return any(file.samefile(path) for file in alike)

    def _own_files(self) -> list[Path]:
        """An older page has only the name of its source. It may be ours, wherever that lay."""
        own = (_Maker(self._origin, is_older=False), _Maker(self._name, is_older=True))
        return self._files_of([stem for stem, page in self._pages().items() if page in own])

    def _pages(self) -> dict[str, _Maker]:
        """Return the pages that checks have written, by their stems."""
        pages = {}
        for path in filter(Path.is_file, self.path.glob("*.html")):
            with contextlib.suppress(FileNotFoundError, PermissionError), path.open("rb") as file:
                head = file.read(_HEAD).decode(errors="replace")
                if found := _ORIGIN.search(head):
                    pages[path.stem] = _Maker(found[1], is_older=False)
                elif found := _BYLINE.search(head):
                    pages[path.stem] = _Maker(html.unescape(found[1] or _FROM_PYTHON), is_older=True)
        return {stem: page._replace(origin=_plain(page.origin)) for stem, page in pages.items()}

    def _files_of(self, stems: Collection[str]) -> list[Path]:
        """Return the files with these stems that lie in the folder. The pages come last."""
        if not self.path.is_dir():
            return []
        names, files = set(stems), []
        for path in sorted(self.path.iterdir(), key=lambda path: (path.suffix == ".html", path.name)):
            stem = re.sub(r"-where-\d+\.png$|\.html$|\.json$", "", path.name)
            if path.name in (f"{SUMMARY}.csv", f"{SUMMARY}.xlsx"):
                stem = SUMMARY
            if stem != path.name and stem in names:
                files.append(path)
        return files

    def _set_aside(self, origin: str, files: list[Path]) -> None:
        target = self.path / EARLIER / origin
        if {f"{SUMMARY}.csv", f"{SUMMARY}.html"} <= {path.name for path in files}:
            shutil.rmtree(target, ignore_errors=True)  # Older sheets must not stand beside a newer summary.
        target.mkdir(parents=True, exist_ok=True)
        note = self.path / OUT_OF_DATE
        if note.is_file() and _warning(origin) in note.read_text(encoding="utf-8", errors="replace"):
            name_out_of_date(target, _warning(origin), [path.name for path in files])
        for path in files:
            try:
                path.replace(target / path.name)
            except PermissionError:  # A file that another program holds open can mostly be read.
                shutil.copyfile(path, target / path.name)
        name_out_of_date(self.path, _warning(origin), [])
        whose = "Files of unknown origin" if origin == _UNKNOWN else f"The results of {origin}"
        say(f"{whose} were moved to {target}; --out gives a check its own folder.")

    def _name_out_of_date(self, paths: list[Path]) -> None:
        with contextlib.suppress(FileHeld):
            name_out_of_date(self.path, _warning(self._origin), [path.name for path in paths])

    def _try(self, action: Callable[[Path], None], path: Path) -> bool:
        with self._explained():
            try:
                action(path)
            except FileHeld as error:
                self.held[path] = f"{path} is out of date: {error.strerror}."
                return False
        return True

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = f"Cannot write in {self.path}: {error.strerror}."
            if error.errno in NO_SPACE:
                raise HolebeamError(f"{cause} Make room, and check again.") from None
            raise InputError(f"{cause} Name another folder with --out.") from None


def _plain(name: str) -> str:
    """Return a name that is safe for a folder and in a page. Two names never become one."""
    plain = re.sub(r"[^\w .()-]", "_", name).strip(". ")
    return name if plain == name and name else f"{plain}-{digest(ascii(name))[:6]}"


def _warning(origin: str) -> str:
    return (
        f"These files are from an earlier check of {origin}, and may not match it.\n"
        "Close them in other programs, and check it to its end. This note then goes away."
    )


def _write_text(text: str, path: Path) -> None:
    with atomic_write(path) as file:
        file.write(text.encode(errors="replace"))
