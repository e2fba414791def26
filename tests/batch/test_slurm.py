"""Studies on a real Slurm queue of one node, which .ci/slurm starts on 127.0.0.1."""

import os
import re
import shutil
import stat
import subprocess

import psutil
import pytest
from distributed import Client, Security

from orchestrator import InputError
from tests.ccx.bars import BAR, PEAK, write_template_study
from tests.support import ROOT, results, run_study, start, wait_for

PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch")
pytestmark = [
    pytest.mark.skipif(
        not all(shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin") for name in PROGRAMS),
        reason="needs Debian's slurmctld, slurmd, slurm-client and munge",
    ),
    pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="only root can start a Slurm queue"),
]


@pytest.fixture(scope="module", autouse=True)
def queue():
    """The queue lives until its standard input closes, so it also ends with a killed pytest."""
    command = [ROOT / ".ci/slurm", "sh", "-c", 'echo "$SLURM_CONF"; cat']
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as script:
        configuration = script.stdout.readline().strip()
        assert configuration, "the queue did not start"
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("SLURM_CONF", configuration)
            yield


@pytest.fixture
def begin():
    """Start runs, and stop those that a failed test leaves."""
    runs = []

    def begin_run(study):
        runs.append(start("run", study))
        return runs[-1]

    yield begin_run
    for run in runs:
        run.terminate()
        run.communicate()


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


def jobs():
    return slurm("squeue", "--noheader", "--format=%i")


def bar_study(folder, keys=""):
    study = write_template_study(folder, BAR, PEAK, force=[2, 4, 6, 8, 10, 12])
    with study.open("a") as file:
        file.write(f'\n[cluster]\nkind = "slurm"\ncores = 2\ninterface = "lo"\n{keys}\n')
    return study


def listening(process):
    return [each.laddr for each in process.net_connections() if each.status == psutil.CONN_LISTEN]


def test_a_cancelled_job_is_replaced_and_only_our_workers_can_connect(tmp_path, ccx, begin):
    folder = tmp_path / "100% glulam"
    folder.mkdir()
    # Slurm would refuse this directive beside --mem.
    study = bar_study(folder, 'directives = ["--mem-per-cpu=300"]')
    study.write_text("run.retries = 0\n" + study.read_text())
    ccx.inject(f'[ "$(grep -c end "{ccx.folder}/log")" -lt 2 ] || {{ touch "{tmp_path}/held"; sleep 600; }}')
    run = begin(study)
    wait_for(lambda: (tmp_path / "held").exists() or run.poll() is not None)
    assert run.poll() is None, run.communicate()
    [job] = jobs()

    keys = folder / "out/cluster-logs/.keys"
    assert {stat.S_IMODE(path.stat().st_mode) for path in (keys, *keys.iterdir())} == {0o700, 0o600}
    secret = (keys / "key.pem").read_text().splitlines()[1]
    script = " ".join(slurm("scontrol", "write", "batch_script", job, "-"))
    [worker] = [
        each
        for each in psutil.process_iter(["cmdline"])
        if str(keys / "key.pem") in (each.info["cmdline"] or [])
    ]
    assert secret not in script + " ".join([*worker.cmdline(), *worker.environ().values()])
    # Each has one port, which is Dask's own; an HTTP server would be a second.
    [(host, port)] = listening(psutil.Process(run.pid))
    assert [address.ip for address in listening(worker)] == [host] == ["127.0.0.1"]
    certificate, address = str(keys / "certificate.pem"), f"{host}:{port}"
    ours = {
        "tls_ca_file": certificate,
        "tls_client_cert": certificate,
        "tls_client_key": str(keys / "key.pem"),
    }
    with Client(f"tls://{address}", security=Security(**ours), set_as_default=False) as client:
        assert list(client.nthreads().values()) == [2]
    stranger = Security.temporary()
    stranger.tls_ca_file = certificate  # it trusts the scheduler, so that it is the scheduler who refuses
    for protocol, security in (("tcp", None), ("tls", stranger)):
        with pytest.raises(OSError, match=r"Timed out|closed|SSL"):
            Client(f"{protocol}://{address}", security=security, timeout=1, set_as_default=False)

    ccx.heal()
    slurm("scancel", job)
    _, said = run.communicate(timeout=300)
    assert (run.returncode, "Traceback" in said) == (0, False), said
    assert f"Job {job} ended, and another takes its place." in said
    assert list(results(folder)["peak"]) == pytest.approx([1, 2, 3, 4, 5, 6], rel=1e-4)  # force over area
    assert not keys.exists()
    wait_for(lambda: not jobs())


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('queue = "day"', "invalid partition specified: day"),
        ('python = "/no/python"\njobs = 2', "/no/python: No such file"),
    ],
)
def test_jobs_that_cannot_start_stop_the_run_with_the_cause(tmp_path, keys, cause):
    with pytest.raises(InputError, match=cause):
        run_study(bar_study(tmp_path, keys))
    assert not (tmp_path / "out/cluster-logs/.keys").exists()
    wait_for(lambda: not jobs())


def test_a_waiting_job_is_waited_for_and_a_stop_cancels_it(tmp_path, begin):
    run = begin(bar_study(tmp_path, 'directives = ["--hold"]\njobs = 2'))
    assert any(re.search(r"waits in the queue \(JobHeld", line) for line in run.stderr)
    assert len(jobs()) == 2
    run.terminate()
    _, said = run.communicate(timeout=120)
    assert (run.returncode, "Traceback" in said) == (143, False), said
    assert not jobs()
    assert not (tmp_path / "out/cluster-logs/.keys").exists()
