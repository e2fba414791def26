"""Writes the JSON, the calculation sheet and the charts of one beam file."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from orchestrator.base.errors import InputError
from orchestrator.charts import style
from orchestrator.check.answers import Answer
from orchestrator.check.assessment import Assessment
from orchestrator.check.places_chart import draw_places
from orchestrator.check.record import as_json
from orchestrator.check.sheet import as_html
from surrogates.atomic import FileHeld, atomic_write, remove


def write_outputs(
    assessment: Assessment, answers: list[Answer], source: Path | None, folder: Path, stem: str
) -> list[Path]:
    """Return the files written, the sheet first. They begin with `stem`, so that beams can share a folder."""
    texts = {
        folder / f"{stem}.html": as_html(assessment, answers, source.name if source else None),
        folder / f"{stem}.json": as_json(assessment, answers),
    }
    if source and source.resolve() in map(Path.resolve, texts):
        raise InputError(f"{source} would be overwritten. Name another folder with --out.")
    writers = {path: partial(_write_text, text, path) for path, text in texts.items()}
    for answer in answers:
        if answer.places:
            path = folder / f"{stem}-where-{answer.hole.number}.png"
            writers[path] = partial(style.save, draw_places(answer.places, answer.hole), path)
    with writing_in(folder):
        # A chart from an earlier run may show a beam that has since changed.
        earlier = [path for path in _charts(folder, stem) if path not in writers]
        _try_each([*writers.values(), *(partial(remove, path) for path in earlier)])
    return list(writers)


def remove_outputs(folder: Path, stem: str) -> None:
    """Remove what an earlier run wrote for a beam."""
    with writing_in(folder):
        paths = [folder / f"{stem}.html", folder / f"{stem}.json", *_charts(folder, stem)]
        _try_each([partial(remove, path) for path in paths])


def _charts(folder: Path, stem: str) -> list[Path]:
    chart = re.compile(rf"{re.escape(stem)}-where-\d+\.png")
    return [path for path in folder.iterdir() if chart.fullmatch(path.name)]


def _write_text(text: str, path: Path) -> None:
    with atomic_write(path) as file:
        file.write(text.encode(errors="replace"))


def _try_each(actions: list[Callable[[], None]]) -> None:
    """A file that another program holds open is reported only after the others are done."""
    lines = []
    for action in actions:
        try:
            action()
        except FileHeld as error:
            lines.append(f"{error.filename} is out of date: {error.strerror}.")
    if lines:
        raise InputError("\n".join([*lines, "Correct that and run again."]))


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
