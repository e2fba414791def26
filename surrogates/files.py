"""Fit files: versioned JSON, written whole or not at all."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from surrogates.atomic import atomic_write
from surrogates.errors import SurrogateError
from surrogates.fit_record import FitRecord
from surrogates.spec import first_problem

FORMAT = "holebeam-fit"
VERSION = 3
# The version that added each field. A fit is written without those it does not use, in the oldest version.
_ADDED_IN = {"level": 2, "verification": 3}
# Stored once, at the top of the file, where a reader looks for them.
_LIFTED = ("formula", "coefficients", "standard_errors")
_FitT = TypeVar("_FitT", bound=FitRecord)


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a fit or an export, and make its folder if needed."""
    path = Path(path)
    if path.is_dir():
        raise SurrogateError(f"Cannot write {path}: it is a folder. Name a file.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as file:
            file.write(content)
    except OSError as error:
        raise SurrogateError(f"Cannot write {path}: {error.strerror}.") from None


def save_fit(fit: FitRecord, path: str | os.PathLike[str]) -> None:
    used = _newer_fields(fit)
    body = fit.model_dump(mode="json", exclude=set(_ADDED_IN) - used)
    version = max((_ADDED_IN[name] for name in used), default=1)
    lifted = {key: body["model"].pop(key) for key in _LIFTED if key in body["model"]}
    document = {"format": FORMAT, "version": version, **lifted, **body, "checksum": _checksum(fit)}
    write_file(path, (json.dumps(document, indent=1) + "\n").encode())


def read_fit(path: str | os.PathLike[str], fit_class: type[_FitT]) -> _FitT:
    try:
        document = json.loads(Path(path).read_bytes(), object_pairs_hook=_without_repeated_keys)
    except OSError as error:
        raise SurrogateError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise SurrogateError(
            f"{path} is damaged or is not a fit file: it is not valid JSON ({error})."
        ) from None
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise SurrogateError(f"{path} is not a fit file. `holebeam fit` and `holebeam run` write them.")
    version, checksum = document.pop("version", None), document.pop("checksum", None)
    if isinstance(version, int | float) and version > VERSION:
        raise SurrogateError(
            f"{path} is a fit file of version {version}, and this holebeam reads up to version {VERSION}. "
            "Upgrade holebeam."
        )
    if version not in range(1, VERSION + 1):
        raise SurrogateError(f"{path} is damaged: its version is {version!r}. Fit again.")
    if isinstance(document.get("model"), dict):
        document["model"] |= {key: document.pop(key) for key in _LIFTED if key in document}
    try:
        fit = fit_class.model_validate(document)
    except ValidationError as error:
        raise SurrogateError(f"{path} is damaged. {first_problem(error)} Fit again.") from None
    if checksum != _checksum(fit):
        raise SurrogateError(
            f"{path} is damaged or was edited: its model no longer belongs to its stated errors and range. "
            "Fit again; the options 'fixed' and 'ranges' set coefficients and ranges by hand."
        )
    return fit


def _newer_fields(fit: FitRecord) -> set[str]:
    return {name for name in _ADDED_IN if getattr(fit, name)}


def _checksum(fit: FitRecord) -> str:
    """Digest the numbers, whatever the file's layout. Notes, units and other words may be edited."""
    numbers = fit.model_dump(
        mode="json", include={"model", "ranges", "held", "tied", "errors", "calibration", *_newer_fields(fit)}
    )
    return hashlib.sha256(json.dumps(numbers, sort_keys=True).encode()).hexdigest()[:16]


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise ValueError("a key is repeated")
    return mapping
