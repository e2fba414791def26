"""The progress of a run: in the snapshot that `holebeam status` reads, and on standard error.

The snapshot is a small file apart from the store, so that any machine can read it without a lock.
Nothing here imports a numerical library.
"""

import contextlib
import json
import sys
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


class Display:
    """Shows nothing. `Bar` is for a terminal, and `LogLines` for anywhere else."""

    is_silent = True

    def say(self, text: str) -> None:
        pass

    def show(self, snapshot: Snapshot) -> None:
        pass

    def close(self) -> None:
        pass


class LogLines(Display):
    """The lines come ever more rarely, from every five seconds to every five minutes."""

    is_silent = False

    def __init__(self) -> None:
        self._due = 0.0

    def say(self, text: str) -> None:
        # A closed pipe or terminal must not end the night's work.
        with contextlib.suppress(OSError):
            print(text, file=sys.stderr, flush=True)

    def show(self, snapshot: Snapshot) -> None:
        if snapshot.seconds >= self._due:
            self._due = snapshot.seconds + min(max(snapshot.seconds / 4, 5), 300)
            self.say(f"{time.strftime('%H:%M:%S')} {snapshot.tally()}; {snapshot.pace()}")


class Bar(Display):
    is_silent = False

    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

        columns = (BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}", markup=False))
        self._bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)
        self._task = self._bar.add_task("")

    def say(self, text: str) -> None:
        self._bar.console.print(text, markup=False, highlight=False, soft_wrap=True)

    def show(self, snapshot: Snapshot) -> None:
        total, failed = sum(snapshot.counts.values()), snapshot.counts["failed"]
        text = (f"{failed:,} failed; " if failed else "") + snapshot.pace()
        self._bar.update(
            self._task, total=total, completed=total - snapshot.counts["pending"], description=text
        )
        self._bar.start()
        self._bar.refresh()

    def close(self) -> None:
        self._bar.stop()


def display(wanted: bool) -> Display:
    if not wanted:
        return Display()
    return Bar() if sys.stderr.isatty() else LogLines()
