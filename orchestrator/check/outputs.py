"""Writes the JSON, the calculation sheet and the charts of one beam file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from orchestrator.base.errors import InputError
from orchestrator.charts import style
from orchestrator.check.answers import Answer
from orchestrator.check.assessment import Assessment
from orchestrator.check.places_chart import draw_places
from orchestrator.check.record import as_json
from orchestrator.check.sheet import as_html
from surrogates.atomic import atomic_write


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
    written = list(texts)
    with writing_in(folder):
        _remove_charts(folder, stem)
        for path, text in texts.items():
            with atomic_write(path) as file:
                file.write(text.encode(errors="replace"))
        for answer in answers:
            if answer.places:
                written.append(folder / f"{stem}-where-{answer.hole.number}.png")
                style.save(draw_places(answer.places, answer.hole), written[-1])
    return written


def remove_outputs(folder: Path, stem: str) -> None:
    """Remove what an earlier run wrote for a beam."""
    with writing_in(folder):
        _remove_charts(folder, stem)
        for suffix in ("html", "json"):
            (folder / f"{stem}.{suffix}").unlink(missing_ok=True)


def _remove_charts(folder: Path, stem: str) -> None:
    """A chart from an earlier run may show a beam that has since changed."""
    for path in folder.iterdir():
        if re.fullmatch(rf"{re.escape(stem)}-where-\d+\.png", path.name):
            path.unlink()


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
