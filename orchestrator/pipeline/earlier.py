"""Keeps the results of another study from being replaced when two studies share an output folder."""

import shutil
from functools import partial
from pathlib import Path

from orchestrator.base.digests import digest
from orchestrator.batch.batch import RESULTS
from orchestrator.pipeline.product_files import OUT_OF_DATE, Products
from surrogates.atomic import retry_if_held

FOLDER = "earlier"


def set_aside(products: Products, study: Path | None) -> list[str]:
    """Move what another study file made here last into a folder of its name, and return notes on that.

    The store stays, so the studies share their solves. A study that was moved or renamed is no other study.
    `study` is None for one that was built in memory.
    """
    beside, last = products.out.resolve().parent, products.store.note("study")
    other, notes = beside / (last or ""), []
    if other.is_file() and (products.out / RESULTS).is_file() and not (study and other.samefile(study)):
        notes = _move(products, other)
    products.store.set_note("study", _name(study.resolve(), beside) if study else None)
    return notes


def _move(products: Products, other: Path) -> list[str]:
    out = products.out
    apart = "" if other.parent == out.resolve().parent else f"{other.parent.name}-{digest(str(other))[:6]}-"
    target = out / FOLDER / f"{apart}{other.name}"
    shutil.rmtree(target, ignore_errors=True)  # Old fits must not stand beside newer results.
    notes = [f"The results of {other} were moved to {target}; --out gives a study its own folder."]
    for path in filter(Path.is_file, [*products.earlier(), out / RESULTS, out / OUT_OF_DATE]):
        moved = target / path.relative_to(out)
        moved.parent.mkdir(parents=True, exist_ok=True)
        try:
            _move_or_copy(path, moved)
        except PermissionError as error:
            notes.append(f"{path} was not moved: {error.strerror}. Running {other} makes it again.")
    return notes


def _move_or_copy(path: Path, target: Path) -> None:
    """A file that another program holds open cannot be moved, but mostly it can be read."""
    try:
        path.replace(target)
    except PermissionError:
        retry_if_held(path, partial(shutil.copyfile, path, target))


def _name(study: Path, beside: Path) -> str:
    """By name alone where that tells, so that a copy of the whole project finds its own study."""
    return study.name if study.parent == beside else str(study)
