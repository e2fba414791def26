"""holebeam status"""

import time
from pathlib import Path
from typing import Annotated

import typer


def status(
    folder: Annotated[Path, typer.Argument(help="The output folder, or the study that it lies beside.")],
) -> None:
    """Show progress and failures, also during a run."""
    from orchestrator.base.causes import cause_lines
    from orchestrator.batch.status import FILE, duration, is_running, read_snapshot

    beside = (folder.parent if folder.is_file() else folder) / "out"
    if not (folder / FILE).is_file() and (beside / FILE).is_file():
        folder = beside
    snapshot = read_snapshot(folder)
    state = snapshot.state
    if state == "running" and not is_running(folder):
        # The run may have finished between the two looks.
        snapshot = read_snapshot(folder)
        state = snapshot.state.replace("running", "ended without warning, as by a kill or a power cut")
    print(f"Study:  {snapshot.study or 'a dict in Python'}")
    print(f"State:  {state} (as of {duration(time.time() - snapshot.written)} ago)")
    print(f"Solver: {snapshot.solver}; {snapshot.solved:,} solves in {duration(snapshot.seconds)}")
    if snapshot.rate:
        print(f"Rate:   {snapshot.pace()}")
    print("\n".join([snapshot.tally(), *cause_lines(snapshot.causes)]))
    if state != "running" and (snapshot.counts["pending"] or snapshot.counts["failed"]):
        print("Run the study again to complete the pending and failed cases.")
