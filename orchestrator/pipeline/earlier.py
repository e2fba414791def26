"""Keeps the results of another study from being replaced when two studies share an output folder."""

import shutil
from pathlib import Path

from orchestrator.base.digests import digest
from orchestrator.batch.batch import RESULTS
from orchestrator.pipeline.products import Products

FOLDER = "earlier"


def set_aside(products: Products, study: Path) -> str | None:
    """Move what another study file made here last into a folder of its name, and return a note on that.

    The store stays, so the studies share their solves. A study that was moved or renamed is no other study.
    """
    out, store = products.out, products.store
    beside, study, note = out.resolve().parent, study.resolve(), None
    other = beside / (store.note("study") or study)
    if other.is_file() and not other.samefile(study) and (out / RESULTS).is_file():
        apart = "" if other.parent == beside else f"{other.parent.name}-{digest(str(other))[:6]}-"
        target = out / FOLDER / f"{apart}{other.name}"
        shutil.rmtree(target, ignore_errors=True)  # Old fits must not stand beside newer results.
        for path in filter(Path.is_file, [*products.earlier(), out / RESULTS]):
            moved = target / path.relative_to(out)
            moved.parent.mkdir(parents=True, exist_ok=True)
            path.replace(moved)
        note = f"The results of {other} were moved to {target}; --out gives a study its own folder."
    # By name alone where that tells, so that a copy of the whole project finds its own study.
    store.set_note("study", study.name if study.parent == beside else str(study))
    return note
