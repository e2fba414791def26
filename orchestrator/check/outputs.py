"""Writes the JSON, the calculation sheet and the charts of one beam file."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from orchestrator.base.errors import InputError
from orchestrator.charts import style
from orchestrator.check.answers import Answer
from orchestrator.check.assessment import Assessment
from orchestrator.check.places_chart import draw_places
from orchestrator.check.record import as_json
from orchestrator.check.sheet import as_html
from surrogates.atomic import FileHeld, atomic_write, remove


class Written(NamedTuple):
    files: list[Path]
    problems: list[str]  # a line for each file that another program held open


def write_outputs(
    assessment: Assessment, answers: list[Answer], source: Path | None, folder: Path, stem: str
) -> Written:
    """The names begin with `stem`, so that beams can share a folder. The sheet comes first."""
    texts = {
        folder / f"{stem}.html": as_html(assessment, answers, source.name if source else None),
        folder / f"{stem}.json": as_json(assessment, answers),
    }
    if source and source.resolve() in map(Path.resolve, texts):
        raise InputError(f"{source} would be overwritten. Name another folder with --out.")
    writers = {path: partial(write_text, text, path) for path, text in texts.items()}
    for answer in answers:
        if answer.places:
            path = folder / f"{stem}-where-{answer.hole.number}.png"
            writers[path] = partial(style.save, draw_places(answer.places, answer.hole), path)
    with writing_in(folder):
        # A chart from an earlier run may show a beam that has since changed.
        earlier = [path for path in _charts(folder, stem) if path not in writers]
        written = try_each(writers)
        return Written(written.files, written.problems + _remove(earlier))


def remove_outputs(folder: Path, stem: str) -> list[str]:
    """Remove what an earlier run wrote for a beam, and return a line for each file that stays."""
    with writing_in(folder):
        return _remove([folder / f"{stem}.html", folder / f"{stem}.json", *_charts(folder, stem)])


def _remove(paths: list[Path]) -> list[str]:
    return try_each({path: partial(remove, path) for path in paths}).problems


def _charts(folder: Path, stem: str) -> list[Path]:
    chart = re.compile(rf"{re.escape(stem)}-where-\d+\.png")
    return [path for path in folder.iterdir() if chart.fullmatch(path.name)]


def write_text(text: str, path: Path) -> None:
    with atomic_write(path) as file:
        file.write(text.encode(errors="replace"))


def try_each(actions: Mapping[Path, Callable[[], None]]) -> Written:
    """A file that another program holds open costs only itself."""
    written = Written([], [])
    for path, action in actions.items():
        try:
            action()
        except FileHeld as error:
            written.problems.append(f"{path} is out of date: {error.strerror}.")
        else:
            written.files.append(path)
    return written


@contextmanager
def writing_in(folder: Path) -> Iterator[None]:
    """Make the folder, and explain any failure to write in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write in {folder}: {error.strerror}. Name another folder with --out."
        ) from None
