"""holebeam status"""

import time
from pathlib import Path
from typing import Annotated

import typer

from surrogates.support.messages import counted


def status(
    folder: Annotated[Path, typer.Argument(help="The output folder, or the study that it lies beside.")],
) -> None:
    """Show progress and failures, also during a run."""
    from orchestrator.base.causes import cause_lines
    from orchestrator.batch.folder_lock import HEARTBEAT, is_running
    from orchestrator.batch.status import FILE, duration, read_snapshot

    folder = _output_folder(folder)
    is_going = (folder / HEARTBEAT).is_file() and is_running(folder)
    if is_going and (not (folder / FILE).is_file() or read_snapshot(folder).state != "running"):
        print("State:  starting, or waiting for the first worker of a cluster")
        return
    snapshot = read_snapshot(folder)
    state = snapshot.state
    if state == "running" and not is_running(folder):
        # The run may have finished between the two looks.
        snapshot = read_snapshot(folder)
        state = snapshot.state.replace("running", "ended without warning, as by a kill or a power cut")
    print(f"Study:  {snapshot.study or 'a dict in Python'}")
    print(f"State:  {state} (as of {duration(time.time() - snapshot.written)} ago)")
    print(f"Solver: {snapshot.solver}; {counted(snapshot.solved, 'solve')} in {duration(snapshot.seconds)}")
    if snapshot.rate:
        print(f"Rate:   {snapshot.pace()}")
    print("\n".join([snapshot.tally(), *cause_lines(snapshot.causes)]))
    if state != "running" and (snapshot.counts["pending"] or snapshot.counts["failed"]):
        print("Run the study again to complete the pending and failed cases.")


def _output_folder(given: Path) -> Path:
    from orchestrator.batch.folder_lock import HEARTBEAT
    from orchestrator.batch.status import FILE

    beside = (given.parent if given.is_file() else given) / "out"
    if not (given / FILE).is_file() and any((beside / name).is_file() for name in (FILE, HEARTBEAT)):
        return beside
    return given
