"""Keeps a number of jobs in a queue of Slurm or PBS, each with one worker. Gives up if they cannot work."""

import getpass
import os
import re
import subprocess
import textwrap
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.batch import signals

_COMMAND_TIMEOUT = 120  # seconds
_TRIES = 3  # how often each job may be lost in a row, with no result from any job in between
_LONGEST_POLL = 10.0  # seconds between two questions to the queue
_LOG_LINES = 8
_TRACEBACK = ("  ", "Traceback (", "During handling of", "The above exception")  # how its lines start


class QueueError(HolebeamError):
    """A command of the queue failed. The text holds the command's own message."""


class JobState(NamedTuple):
    phase: Literal["waiting", "running", "ended"]
    reason: str = ""  # in the queue's words


class Slurm:
    programs: tuple[str, ...] = ("sbatch", "squeue", "scancel")
    # From "Job state codes" in the manual of squeue.
    _ENDED = "BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED TIMEOUT"

    def __init__(self) -> None:
        self._cluster: list[str] = []  # the option that finds jobs which went to another cluster

    def submit(self, script: Path, log: Path) -> str:
        """Return the id of the new job."""
        pattern = str(log).replace("%", "%%")
        answer = _run("sbatch", "--parsable", f"--output={pattern}", f"--error={pattern}", str(script))
        found = re.search(r"^(\d+)(?:;(\S+))?$", answer, re.MULTILINE)
        if not found:
            raise QueueError(f"sbatch named no job: {answer}")
        if found[2]:
            self._cluster = [f"--clusters={found[2]}"]
        return found[1]

    def states(self, ids: list[str]) -> dict[str, JobState]:
        # Asked for by its id, a job that Slurm has forgotten would be an error.
        every_job = ("--all", "--states=all", f"--user={getpass.getuser()}", *self._cluster)
        answer = _run("squeue", *every_job, "--noheader", "--format=%i|%T|%r")
        states = dict.fromkeys(ids, JobState("ended"))
        for job, state, reason in re.findall(r"^(\d+)\|(\w+)\|(.*)$", answer, re.MULTILINE):
            if job not in states:
                continue
            if state in self._ENDED.split():
                states[job] = JobState("ended", state)
            elif state in ("RUNNING", "COMPLETING"):
                states[job] = JobState("running")
            else:
                states[job] = JobState("waiting", "" if reason == "None" else reason)
        return states

    def cancel(self, ids: list[str]) -> None:
        _run("scancel", "--quiet", *self._cluster, *ids)


class Pbs:
    programs: tuple[str, ...] = ("qsub", "qstat", "qdel")
    _GONE = re.compile("unknown job|job has finished|invalid state", re.IGNORECASE)

    def submit(self, script: Path, log: Path) -> str:
        answer = _run("qsub", "-j", "oe", "-o", str(log), str(script))
        found = re.search(r"^\d+\S*$", answer, re.MULTILINE)
        if not found:
            raise QueueError(f"qsub named no job: {answer}")
        return found[0]

    def states(self, ids: list[str]) -> dict[str, JobState]:
        return {job: self._state(job) for job in ids}

    def _state(self, job: str) -> JobState:
        try:
            answer = _run("qstat", "-f", job)
        except QueueError as error:
            if self._GONE.search(str(error)):
                return JobState("ended")
            raise
        # A long value goes on in the next line, behind a tab.
        values = dict(re.findall(r"^ *(\w+) = (.*)$", answer.replace("\n\t", ""), re.MULTILINE))
        if values.get("job_state") in ("C", "F"):
            return JobState("ended")
        if values.get("job_state") in ("R", "E"):
            return JobState("running")
        return JobState("waiting", values.get("comment", ""))

    def cancel(self, ids: list[str]) -> None:
        try:
            _run("qdel", *ids)
        except QueueError as error:
            if not self._GONE.search(str(error)):
                raise


def _run(*command: str) -> str:
    # With these variables, the user's own filters would hide jobs from us.
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("SQUEUE_", "SCANCEL_"))
    }
    try:
        done = subprocess.run(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_COMMAND_TIMEOUT,
            start_new_session=True,  # so that Ctrl-C does not cut it short
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise QueueError(f"{command[0]}: {error}") from None
    if done.returncode:
        message = done.stderr.strip() or done.stdout.strip()
        raise QueueError(message or f"{command[0]} exited with status {done.returncode}")
    return done.stdout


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
        commands: Slurm | Pbs,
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
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith(_TRACEBACK)]
    if not lines:
        return f"Its log, {job.log}, is empty."
    return f"Its log, {job.log}, ends with:\n" + _indented("\n".join(lines[-_LOG_LINES:]))


def _indented(text: str) -> str:
    return textwrap.indent(text, "  ")


def _in_brackets(reason: str) -> str:
    return f" ({reason})" if reason else ""
