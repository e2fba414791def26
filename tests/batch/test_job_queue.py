"""The job scripts, when jobs are replaced or given up, and PBS's commands. No real queue is needed."""

import os
import subprocess
import time
from types import SimpleNamespace

import pytest

from orchestrator import HolebeamError, InputError
from orchestrator.batch.cluster import job_queue, remote
from orchestrator.batch.cluster.job_queue import JobState, Pbs, QueueError, Slurm
from orchestrator.batch.cluster.job_script import job_script
from orchestrator.study.file.schema import Cluster


def script_of(folder, **keys):
    return job_script(Cluster(**keys), "tls://127.0.0.1:1", "first", folder / "it's a folder")


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("slurm", ["#SBATCH -p long", "#SBATCH -A timber", "#SBATCH --cpus-per-task=8", "#SBATCH --mem=16G"]),
        ("pbs", ["#PBS -q long", "#PBS -A timber", "#PBS -l select=1:ncpus=8:mem=16GB"]),
    ],
)
def test_job_script(tmp_path, kind, lines):
    keys = {"queue": "long", "account": "timber", "walltime": "08:00:00", "prologue": "module load calculix"}
    script = script_of(tmp_path, kind=kind, cores=8, **keys)
    assert {*lines, "module load calculix"} <= set(script.splitlines())
    assert "08:00:00" in script
    assert "--nthreads 8" in script
    assert subprocess.run(["bash", "-n"], input=script, text=True, check=False).returncode == 0


@pytest.mark.parametrize(
    ("directive", "ours_stays"),
    [
        ("--mem=5G", False),
        ("--mem 5G", False),
        ("--qos=x --mem-per-cpu=1G", False),
        ("--mem-bind=local", True),
    ],
)
def test_a_memory_directive_replaces_ours(tmp_path, directive, ours_stays):
    lines = script_of(tmp_path, kind="slurm", directives=directive).splitlines()
    assert f"#SBATCH {directive}" in lines
    assert ("#SBATCH --mem=2G" in lines) == ours_stays


class ScriptedQueue:
    """A queue whose jobs do what the test says, with a clock that moves a minute at each step."""

    def __init__(self, folder, monkeypatch, wanted):
        self.jobs, self.names, self.workers, self.said = {}, {}, set(), []
        self.refusal, self.silent, self.now = "", False, 0
        monkeypatch.setattr(job_queue, "time", SimpleNamespace(monotonic=lambda: self.now, strftime=str))
        self.ours = job_queue.JobQueue(self, str, wanted, folder, self.said.append)
        self.step()

    def submit(self, script, log):
        if self.refusal:
            raise QueueError(self.refusal)
        job = str(len(self.names) + 1)
        self.jobs[job], self.names[job] = JobState("waiting", "Priority"), script.read_text()
        log.write_text('Traceback (most recent call last):\n  File "x"\nImportError: no gmsh\n')
        return job

    def states(self, ids):
        if self.silent:
            raise QueueError("the controller is down")
        return {job: self.jobs.get(job, JobState("ended")) for job in ids}

    def cancel(self, ids):
        for job in ids:
            self.jobs.pop(job, None)

    def step(self, connect="", end=""):
        for job in connect.split():
            self.jobs[job] = JobState("running")
            self.workers.add(self.names[job])
        for job in end.split():
            del self.jobs[job]
            self.workers.discard(self.names[job])
        self.now += 61
        self.ours.maintain(self.workers)


def test_a_job_may_wait_for_long_and_the_queue_may_be_down(tmp_path, monkeypatch):
    queue = ScriptedQueue(tmp_path, monkeypatch, 2)
    for minute in range(600):
        queue.silent = 100 < minute < 200
        queue.step()
    assert list(queue.jobs) == ["1", "2"]
    waits, down = queue.said
    assert (waits, "the controller is down" in down) == ("A job waits in the queue (Priority).", True)
    queue.ours.close()
    assert not queue.jobs


def test_jobs_are_replaced_as_long_as_results_come(tmp_path, monkeypatch):
    queue = ScriptedQueue(tmp_path, monkeypatch, 1)

    def live_and_end():
        [job] = queue.jobs
        queue.step(connect=job)
        queue.step(end=job)

    for _ in range(10):
        live_and_end()
        queue.ours.result_arrived()
    for _ in range(3):
        live_and_end()
    with pytest.raises(HolebeamError, match=r"(?s)more walltime.*4 jobs in a row gave no result"):
        live_and_end()


def test_a_job_that_has_lost_its_worker_is_cancelled(tmp_path, monkeypatch):
    queue = ScriptedQueue(tmp_path, monkeypatch, 1)
    queue.step(connect="1")
    queue.workers.clear()
    queue.step()
    assert list(queue.jobs) == ["2"]


def test_a_bad_node_or_a_refusal_does_not_stop_a_run_that_has_workers(tmp_path, monkeypatch):
    queue = ScriptedQueue(tmp_path, monkeypatch, 2)
    queue.jobs["1"] = JobState("running")
    queue.step(end="2")
    queue.refusal = "too many jobs"
    for _ in range(20):
        queue.step(connect="1")
    queue.refusal = ""
    queue.step()
    assert list(queue.jobs) == ["1", "3"]


def test_a_job_that_dies_first_is_quoted_without_its_traceback(tmp_path, monkeypatch):
    queue = ScriptedQueue(tmp_path, monkeypatch, 2)
    with pytest.raises(InputError, match="ends with:\n  ImportError: no gmsh\n"):
        queue.step(end="1")


def test_a_worker_holds_back_a_failure_until_it_is_sure_to_live(monkeypatch):
    events = []
    failed = SimpleNamespace(cause="crashed with signal SIGTERM")
    monkeypatch.setattr(remote, "_pool", lambda run: SimpleNamespace(perform=lambda job: failed))
    monkeypatch.setattr(time, "sleep", events.append)
    assert remote.perform("run", remote.code_identity(), SimpleNamespace(solve=None)) is failed
    assert events == [1]


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Put a shell script in the place of a command of the queue."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def write(name, body):
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)

    return write


def test_the_answers_of_pbs(tmp_path, command):
    command("qsub", "echo 17.head")
    assert Pbs().submit(tmp_path / "job.sh", tmp_path / "log") == "17.head"
    command(
        "qstat",
        r"""case $2 in
        1) printf 'Job Id: 1\n    job_state = Q\n    comment = Not Running: Insuff\n\ticient ncpus\n' ;;
        2) printf 'Job Id: 2\n    job_state = R\n' ;;
        3) printf 'Job Id: 3\n    job_state = C\n' ;;
        4) echo 'qstat: 4 Job has finished, use -x or -H' >&2; exit 35 ;;
        5) echo 'qstat: Unknown Job Id 5' >&2; exit 153 ;;
        *) echo 'qstat: cannot connect to server' >&2; exit 1 ;;
        esac""",
    )
    states = list(Pbs().states(["1", "2", "3", "4", "5"]).values())
    assert [state.phase for state in states] == ["waiting", "running", "ended", "ended", "ended"]
    assert states[0].reason == "Not Running: Insufficient ncpus"
    with pytest.raises(QueueError, match="cannot connect"):
        Pbs().states(["6"])
    command("qsub", "echo 'qsub: Unknown queue' >&2; exit 170")
    with pytest.raises(QueueError, match="Unknown queue"):
        Pbs().submit(tmp_path / "job.sh", tmp_path / "log")


def test_a_slurm_job_is_followed_to_another_cluster(tmp_path, command, monkeypatch):
    monkeypatch.setenv("SQUEUE_PARTITION", "the user's favourite")
    command("sbatch", "echo '17;far'")
    command(
        "squeue", 'case "$SQUEUE_PARTITION$*" in --all*--clusters=far*) echo "17|PENDING|Priority" ;; esac'
    )
    slurm = Slurm()
    job = slurm.submit(tmp_path / "job.sh", tmp_path / "log")
    assert slurm.states([job]) == {"17": JobState("waiting", "Priority")}
