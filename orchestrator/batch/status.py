"""The lock of an output folder, and the snapshot of progress that `holebeam status` reads.

The snapshot is a small file apart from the store, because SQLite cannot be read safely from another
machine while it is written. Nothing here imports a numerical library.
"""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

from filelock import FileLock, Timeout

from orchestrator.base.causes import Cause
from orchestrator.base.errors import InputError
from surrogates.atomic import atomic_write

FORMAT = 1
FILE, LOCK = "status.json", "run.lock"


@dataclass
class Snapshot:
    study: str
    solver: str
    state: str  # running, finished, or why the run stopped
    counts: dict[str, int]
    solved: int
    seconds: float
    rate: float  # cases per second in this run
    causes: list[Cause] = field(default_factory=list)
    written: float = field(default_factory=time.time)
    format: int = FORMAT

    def tally(self) -> str:
        counts = ", ".join(
            f"{count:,} {status}" for status, count in self.counts.items() if count or status == "ok"
        )
        return f"{sum(self.counts.values()):,} cases: {counts}"

    def pace(self) -> str:
        if not self.rate:
            return "no rate yet"
        left = (
            f", about {duration(self.counts['pending'] / self.rate)} left" if self.counts["pending"] else ""
        )
        return f"{self.rate * 60:,.1f} cases a minute{left}"


def duration(seconds: float) -> str:
    minutes, hours = round(seconds / 60), seconds / 3600
    return f"{seconds:.0f} s" if seconds < 100 else f"{minutes} min" if minutes < 100 else f"{hours:.1f} h"


def write_snapshot(folder: Path, snapshot: Snapshot) -> None:
    with atomic_write(folder / FILE) as file:
        file.write(json.dumps(asdict(snapshot), indent=1).encode())


def read_snapshot(folder: Path) -> Snapshot:
    path = folder / FILE
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored["format"] > FORMAT:
            raise InputError(f"{path} is from a newer holebeam. Upgrade to read it.")
        return Snapshot(**stored | {"causes": [Cause(**each) for each in stored["causes"]]})
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{folder} holds no run. Name the output folder of a study that was started."
        ) from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged. Run the study again to rewrite it.") from None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder. The system drops the lock with the process, so a kill leaves none behind."""
    lock = FileLock(folder / LOCK)
    try:
        # The wait outlasts `holebeam status`, which tries the lock for an instant.
        lock.acquire(timeout=0.5)
    except Timeout:
        raise InputError(f"Another run is using {folder}. Wait for it, or choose another --out.") from None
    try:
        yield
    finally:
        lock.release()


def is_running(folder: Path) -> bool:
    try:
        with FileLock(folder / LOCK, timeout=0):
            return False
    except Timeout:
        return True
    except OSError:  # someone else's folder
        return time.time() - (folder / FILE).stat().st_mtime < 60
