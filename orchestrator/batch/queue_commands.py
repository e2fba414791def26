"""The commands of Slurm and PBS: submit a job, ask how it is, and cancel it."""

import getpass
import os
import re
import subprocess
from pathlib import Path
from typing import Literal, NamedTuple, Protocol

from orchestrator.base.errors import HolebeamError

_TIMEOUT = 120  # seconds for one command


class QueueError(HolebeamError):
    """A command of the queue failed. The text holds the command's own message."""


class JobState(NamedTuple):
    phase: Literal["waiting", "running", "ended"]
    reason: str = ""  # in the queue's words


class QueueCommands(Protocol):
    programs: tuple[str, ...]

    def submit(self, script: Path, log: Path) -> str:
        """Return the id of the new job."""

    def states(self, ids: list[str]) -> dict[str, JobState]: ...

    def cancel(self, ids: list[str]) -> None: ...


class Slurm:
    programs: tuple[str, ...] = ("sbatch", "squeue", "scancel")
    # From "Job state codes" in the manual of squeue.
    _ENDED = "BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED TIMEOUT"

    def __init__(self) -> None:
        self._cluster: list[str] = []  # the option that finds jobs which went to another cluster

    def submit(self, script: Path, log: Path) -> str:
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
            timeout=_TIMEOUT,
            check=False,
            start_new_session=True,  # so that Ctrl-C does not cut it short
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise QueueError(f"{command[0]}: {error}") from None
    if done.returncode:
        message = done.stderr.strip() or done.stdout.strip()
        raise QueueError(message or f"{command[0]} exited with status {done.returncode}")
    return done.stdout
