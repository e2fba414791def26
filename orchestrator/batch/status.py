"""The snapshot of progress that `holebeam status` reads.

It is a small file apart from the store, so that any machine can read it without a lock.
Nothing here imports a numerical library.
"""

import json
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path

from orchestrator.base.causes import Cause
from orchestrator.base.errors import InputError
from surrogates.support.atomic import atomic_write
from surrogates.support.messages import counted

FORMAT = 1
FILE = "status.json"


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
        return f"{counted(sum(self.counts.values()), 'case')}: {counts}"

    def pace(self) -> str:
        if not self.rate:
            return f"solves so far: {self.solved:,}" if self.solved else "no rate yet"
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
