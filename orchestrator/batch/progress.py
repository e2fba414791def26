"""Shows progress on standard error: a bar on a terminal, and plain lines anywhere else."""

import contextlib
import sys
import time

from orchestrator.batch.status import Snapshot


class Display:
    """Shows nothing. The two kinds below do."""

    def say(self, text: str) -> None:
        pass

    def show(self, snapshot: Snapshot) -> None:
        pass

    def close(self) -> None:
        pass


class LogLines(Display):
    """The lines come ever more rarely, from every five seconds to every five minutes."""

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
