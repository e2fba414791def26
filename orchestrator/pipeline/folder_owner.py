"""An output folder knows the study that made it, so that no command pairs it with another."""

import shutil
from functools import partial
from pathlib import Path

from orchestrator.base.digests import digest
from orchestrator.base.errors import InputError
from orchestrator.base.out_of_date import OUT_OF_DATE
from orchestrator.batch.status import read_snapshot
from orchestrator.batch.store import Store, read_store
from orchestrator.pipeline.evaluate import RESULTS
from orchestrator.pipeline.product_files import ProductFiles
from orchestrator.study.read import read_study
from orchestrator.study.study import Study
from surrogates.support.atomic import retry_if_held

EARLIER = "earlier"

# Notes of the store. The study's path starts at the folder's parent if it lies in there, so that a copy of
# the whole project finds its own study. The origin, which older stores lack, tells if the folder has moved.
_STUDY, _ORIGIN = "study", "origin"
_CHANGES_NO_CASE = {
    "title",
    "derived",
    "units",
    "fit",
    "chart",
    "table",
    "compare",
    "proposal",
    "run",
    "cluster",
}


def study_of(out: Path) -> Study:
    """Return the study that made an output folder. Either may have been moved or copied."""
    read_snapshot(out)  # It refuses a folder without a run.
    with read_store(out) as store:
        path = _maker(out, store)
    if path is None:
        raise InputError(f"{out} was computed from a dict in Python. This command needs a study file.")
    if not path.is_file():
        raise InputError(f"{out} was made by {path}, which is gone. Run the study from where it is now.")
    return read_study(path)


def refuse_other_study(out: Path, store: Store, study: Path) -> None:
    """A study that was moved or renamed is no other study."""
    maker = _maker(out, store)
    if maker is None or (maker.is_file() and not maker.samefile(study)):
        raise InputError(
            f"{out} holds the results of {maker or 'a dict in Python'}, not of {study}. "
            "Name the output folder alone, or run this study first."
        )


def take_over(products: ProductFiles, study: Study) -> None:
    """Move what another study file made here last into a folder of its name, and note the new owner.

    The store stays, so the studies share their solves. Redrawing another study's folder is refused.
    """
    out, store, path = products.workspace.out, products.workspace.store, study.origin.path
    if out is None:
        return
    beside = out.resolve().parent
    if (out / RESULTS).is_file():
        if path and not products.workspace.may_solve:
            refuse_other_study(out, store, path)
        maker = _maker(out, store)
        # The study of a copied project may have been edited before its first run there.
        own_places = (maker, beside / (store.note(_STUDY) or ""))
        is_own = path and any(place and place.is_file() and place.samefile(path) for place in own_places)
        if maker and maker.is_file() and not is_own:
            _set_aside(products, out, maker)
    with store.transaction():
        _note_owner(store, out.resolve(), study)


def _note_owner(store: Store, out: Path, study: Study) -> None:
    name, origin = None, None
    if study.origin.path:
        path = study.origin.path.resolve()
        name = path.relative_to(out.parent).as_posix() if path.is_relative_to(out.parent) else str(path)
        origin = [str(out), str(path), _cases_digest(study)]
    store.set_note(_STUDY, name)
    store.set_note(_ORIGIN, origin)


def _maker(out: Path, store: Store) -> Path | None:
    """Return the study file that made the folder, which may be gone, or None if it was a dict."""
    name, origin = store.note(_STUDY), store.note(_ORIGIN)
    if name is None:
        return None
    beside = out.resolve().parent / name
    if origin is None:
        named = read_snapshot(out).study if not beside.is_file() and (out / RESULTS).is_file() else ""
        return Path(named) if named else beside
    folder_then, study_then, cases = origin
    if Path(folder_then) == out.resolve():
        return Path(study_then)
    # The folder was moved or copied. A study beside it is its own only if it lays out the same cases.
    try:
        is_own = _cases_digest(read_study(beside)) == cases
    except InputError:
        is_own = False
    return beside if is_own else Path(study_then)


def _cases_digest(study: Study) -> str:
    return digest(study.file.model_dump(exclude=_CHANGES_NO_CASE, exclude_defaults=True))


def _set_aside(products: ProductFiles, out: Path, other: Path) -> None:
    apart = "" if other.parent == out.resolve().parent else f"{other.parent.name}-{digest(str(other))[:6]}-"
    target = out / EARLIER / f"{apart}{other.name}"
    shutil.rmtree(target, ignore_errors=True)  # Old fits must not stand beside newer results.
    products.notes.append(
        f"The results of {other} were moved to {target}; --out gives a study its own folder."
    )
    for path in filter(Path.is_file, [*products.earlier(), out / RESULTS]):
        moved = target / path.relative_to(out)
        moved.parent.mkdir(parents=True, exist_ok=True)
        try:
            _move_or_copy(path, moved)
        except PermissionError as error:
            products.notes.append(f"{path} was not moved: {error.strerror}. Running {other} makes it again.")
    if (out / OUT_OF_DATE).is_file():  # A copy, because design checks may have their part in it.
        shutil.copyfile(out / OUT_OF_DATE, target / OUT_OF_DATE)


def _move_or_copy(path: Path, target: Path) -> None:
    """A file that another program holds open cannot be moved, but mostly it can be read."""
    try:
        path.replace(target)
    except PermissionError:
        retry_if_held(path, partial(shutil.copyfile, path, target))
