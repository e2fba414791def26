"""Write a file whole or not at all, and wait a little for one that another program holds open."""

import errno
import filecmp
import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

# Seconds between tries. A virus scanner or OneDrive soon lets go of a file. Excel does not.
PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5)
NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_HELD = "it is open in another program, such as Excel, or it is read-only"


class FileHeld(PermissionError):
    """A file could not be replaced or deleted, even after waiting. `strerror` has the likely cause."""


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a file that replaces `path` when the block ends well. An OSError names `path`."""
    path = Path(path)
    if path.exists() and not path.is_file():
        with path.open("wb") as file:  # A pipe or a device must not be replaced.
            yield file
        return
    temporary = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        retry_if_held(path, lambda: _replace(temporary, path))
    except OSError as error:
        if error.filename == str(temporary):
            error.filename = str(path)
            del error.filename2
        raise
    finally:
        with suppress(OSError):
            temporary.unlink()


def remove(path: Path) -> None:
    """Delete a file, if there is one."""
    retry_if_held(path, lambda: path.unlink(missing_ok=True))


def retry_if_held(path: Path, action: Callable[[], object]) -> None:
    """Do `action` to a file. If that stays refused, raise FileHeld."""
    for pause in (*PAUSES, 0):
        try:
            action()
        except OSError as error:
            # Linux and macOS say "busy" for a file that is open on a Windows share.
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
            time.sleep(pause)
        else:
            return
    raise FileHeld(errno.EACCES, _HELD, str(path))


def _replace(temporary: Path, path: Path) -> None:
    try:
        temporary.replace(path)
    except PermissionError:
        # Nothing is lost if the file has this content already.
        if not (path.is_file() and filecmp.cmp(temporary, path, shallow=False)):
            raise
