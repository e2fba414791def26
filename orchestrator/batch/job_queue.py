"""Keeps a number of jobs in a queue, each with one worker, and gives up when they cannot work."""

import textwrap
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path

from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.batch import signals
from orchestrator.batch.queue_commands import JobState, QueueCommands, QueueError

_TRIES = 3  # how often each job may be lost in a row, with no result from any job in between
_LONGEST_POLL = 10.0  # seconds between two questions to the queue
_LOG_LINES = 8


@dataclass
class QueuedJob:
    id: str
    worker: str
    log: Path
    state: JobState = field(default_factory=lambda: JobState("waiting"))
    connected: bool = False  # whether its worker has appeared


class JobQueue:
    """`script` gives the job script for the name of a worker. Nothing is submitted before `maintain`."""

    def __init__(
        self,
        commands: QueueCommands,
        script: Callable[[str], str],
        wanted: int,
        logs: Path,
        say: Callable[[str], None],
    ) -> None:
        self._commands, self._script, self._wanted = commands, script, wanted
        self._logs, self._say = logs, say
        self._jobs: list[QueuedJob] = []
        self._name = time.strftime("holebeam-%Y%m%d-%H%M%S")
        self._submitted = 0
        self._has_worked = False  # whether any worker has appeared
        self._losses = 0  # since the last result
        self._last_submission = self._submit_due = self._poll_due = 0.0
        self._reported: set[str] = set()  # since the last submission

    def maintain(self, workers: Collection[str]) -> None:
        """Replace the jobs that have ended. `workers` names those that are connected. Call this often."""
        for job in list(self._jobs):
            if job.worker in workers:
                job.connected = self._has_worked = True
            elif job.connected:
                self._worker_left(job)
        if time.monotonic() >= self._poll_due:
            self._poll()
        while len(self._jobs) < self._wanted and time.monotonic() >= self._submit_due:
            self._submit()

    def result_arrived(self) -> None:
        self._losses = 0

    def close(self) -> None:
        jobs, self._jobs = self._jobs, []
        if jobs:
            self._cancel(jobs)

    def _submit(self) -> None:
        self._submitted += 1
        worker = f"{self._name}-{self._submitted}"
        script, log = self._logs / "job.sh", self._logs / f"{worker}.log"
        script.write_text(self._script(worker), encoding="utf-8")
        # A stop must not fall between the submission and its record, or the job would stay in the queue.
        with signals.deferred():
            try:
                self._jobs.append(QueuedJob(self._commands.submit(script, log), worker, log))
            except QueueError as error:
                self._could_not_start(f"The queue refused the job:\n{_indented(str(error))}")
                return
        self._last_submission = time.monotonic()
        self._poll_due = self._last_submission + 1
        self._reported.clear()

    def _poll(self) -> None:
        """Ask about the jobs that have no worker yet: often at first, then ever more rarely."""
        now = time.monotonic()
        self._poll_due = now + min(1 + (now - self._last_submission) / 10, _LONGEST_POLL)
        awaited = [job for job in self._jobs if not job.connected]
        if not awaited:
            return
        try:
            states = self._commands.states([job.id for job in awaited])
        except QueueError as error:
            self._say_once(f"The queue does not answer, and is asked again:\n{_indented(str(error))}")
            return
        for job in awaited:
            job.state = states[job.id]
        for job in awaited:
            if job.state.phase == "ended":
                self._ended_without_worker(job)
            elif job.state.phase == "waiting":
                self._say_once(f"A job waits in the queue{_in_brackets(job.state.reason)}.")

    def _ended_without_worker(self, job: QueuedJob) -> None:
        self._jobs.remove(job)
        problem = f"Job {job.id} ended{_in_brackets(job.state.reason)} before its worker started. {_log(job)}"
        others_start = any(each.state.phase == "running" for each in self._jobs)
        if others_start and not self._has_worked and self._losses < _TRIES:
            # One bad node is no reason to stop. If the fault is common, the other jobs will soon show it.
            self._losses += 1
            self._say(problem)
            self._submit_due = time.monotonic() + 60
        else:
            self._could_not_start(problem)

    def _could_not_start(self, problem: str) -> None:
        if not self._has_worked:
            raise InputError(f"{problem}\nCheck [cluster] in the study.")
        if any(job.connected for job in self._jobs):
            self._submit_due = time.monotonic() + 60
        else:
            self._count_loss(problem)
            self._submit_due = time.monotonic() + 5
        self._say(problem)

    def _worker_left(self, job: QueuedJob) -> None:
        self._cancel([job])  # it may hang, or the queue may mean to start it again
        self._jobs.remove(job)
        self._count_loss(f"Job {job.id} ended. One solve may need more walltime or memory. {_log(job)}")
        self._say(f"Job {job.id} ended, and another takes its place.")

    def _count_loss(self, problem: str) -> None:
        self._losses += 1
        if self._losses > _TRIES * self._wanted:
            raise HolebeamError(
                f"{problem}\n{self._losses} jobs in a row gave no result. "
                "Finished work is stored; run again to go on."
            )

    def _cancel(self, jobs: list[QueuedJob]) -> None:
        ids = [job.id for job in jobs]
        with signals.deferred():
            try:
                self._commands.cancel(ids)
            except QueueError as error:
                self._say(f"Cancel these jobs yourself: {' '.join(ids)}.\n{_indented(str(error))}")

    def _say_once(self, text: str) -> None:
        if text not in self._reported:
            self._reported.add(text)
            self._say(text)


def _log(job: QueuedJob) -> str:
    """Quote the end of a job's log. Of a Python traceback only the last line, the error itself, is kept."""
    try:
        text = job.log.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return f"It left no log: it never ran, or its node cannot write in {job.log.parent}."
    lines = [line for line in text.splitlines() if line.strip() and not _is_traceback(line)]
    if not lines:
        return f"Its log, {job.log}, is empty."
    return f"Its log, {job.log}, ends with:\n" + _indented("\n".join(lines[-_LOG_LINES:]))


def _is_traceback(line: str) -> bool:
    return line.startswith(("  ", "Traceback (", "During handling of", "The above exception"))


def _indented(text: str) -> str:
    return textwrap.indent(text, "  ")


def _in_brackets(reason: str) -> str:
    return f" ({reason})" if reason else ""
