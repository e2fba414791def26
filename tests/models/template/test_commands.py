"""[solver] commands: a small program and the real ccx stand for another solver."""

import sys

import pytest

from orchestrator.base.errors import InputError
from orchestrator.pipeline.runner import run_study
from orchestrator.study.read import build_study
from tests.ccx.bars import BAR
from tests.support import processes_in

# A cantilever by beam theory, with E I = 1e9 N mm2 and a force of 3 N.
PROGRAM = """
import json, os, sys, time
length = float(open("beam.txt").read())
print("length", length, "path", os.getenv("PYTHONPATH"), flush=True)
if length == 13:
    sys.exit("no licence")
if length == 14:
    time.sleep(600)
if length != 15:
    more = {"words": sys.argv[1:], "reactions": [3, 3 * length]}
    json.dump({"tip": length**3 / 1e9, "more": more}, open("out.json", "w"))
    open("large.txt", "w").write("7" + " " * 2_000_000)
"""
TIP = {"tip": {"file": "out.json", "key": "tip"}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "beam.txt.j2").write_text("{{ length }}\n")
    (tmp_path / "program.py").write_text(PROGRAM)


def run(lengths, outputs=TIP, solver=None, **options):
    solver = solver or {"commands": [[sys.executable, "-S", "program.py"]], "files": ["program.py"]}
    keys = {"template": "beam.txt.j2", "parameters": {"length": lengths}, "solver": solver}
    study = build_study({"model": "template", "outputs": outputs, **keys})
    return run_study(study, "out", report=False, jobs=1, **options)


def test_only_what_is_new_is_solved(tmp_path):
    first = run([1000, 2000])
    assert (list(first.results["tip"]), first.snapshot.solved) == ([1, 8], 2)

    more = run([1000, 2000], TIP | {"moment": {"file": "out.json", "key": "more.reactions.1"}})
    assert (list(more.results["moment"]), more.snapshot.solved) == ([3000, 6000], 0)

    large = run(1000, {"seven": {"file": "large.txt"}})
    assert (list(large.results["seven"]), large.snapshot.solved) == ([7], 1)

    (tmp_path / "program.py").write_text(PROGRAM.replace("1e9", "2e9"))
    assert list(run(1000).results["tip"]) == [0.5]


def test_a_bad_solve_costs_only_its_case_and_keeps_its_log(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", "of-the-user")
    results = run([13, 14, 15, 1000], timeout=3, retries=0).results
    assert list(results["status"]) == ["failed", "failed", "failed", "ok"]
    for message, cause in zip(
        results["message"], ["status 1: no licence", "timed out", "left no out.json"], strict=False
    ):
        assert cause in message
    logs = sorted(path.read_text().split("\n")[0] for path in tmp_path.glob("out/failed/*/commands.log"))
    assert logs == [f"length {length}.0 path of-the-user" for length in (13, 14, 15)]
    assert processes_in(tmp_path / "out") == []


# A mock of how Abaqus fails, by its manuals: status 0 after an error, and an endless wait for a licence.
ABAQUS = """
import time
length = float(open("beam.txt").read())
if length == 3:
    print("license request queued")
    for seconds in range(0, 270, 30):
        print(f"Time in queue: {seconds} seconds.", flush=True)
    time.sleep(600)
with open("job.dat", "w") as dat:
    if length == 1:
        dat.write(" ***ERROR: Unknown\\n     keyword\\n\\n ***ERROR: second\\n")
open("job.msg", "w").write(" ***ERROR: TOO MANY ATTEMPTS\\n")
"""


def test_the_errors_of_abaqus_are_quoted_and_kept(tmp_path):
    (tmp_path / "program.py").write_text(ABAQUS)
    commands = [[sys.executable, "-S", "program.py"], [sys.executable, "-S", "-c", "open('job.sta')"]]
    solver = {"commands": commands, "files": ["program.py"]}
    deck, analysis, queue = run([1, 2, 3], solver=solver, timeout=1.5, retries=1).results["message"]
    assert "job.dat says ***ERROR: Unknown keyword;" in deck
    assert "job.msg says ***ERROR: TOO MANY ATTEMPTS" in analysis
    assert "tried" not in deck + analysis
    assert "timed out" in queue
    assert "Time in queue: 240 seconds. (before that: license request queued)" in queue
    assert [len(list(tmp_path.glob(f"out/failed/*/job.{end}"))) for end in ("dat", "msg")] == [2, 2]


def test_words_reach_the_program_as_they_are(tmp_path):
    (tmp_path / "own.py").write_text(
        "import json\ndef same(job):\n"
        "    more = json.loads((job.folder / 'out.json').read_text())['more']\n"
        "    return int(more['words'] == ['$HOME > x'])\n"
    )
    solver = {"commands": [[sys.executable, "program.py", "$HOME > x"]], "files": "program.py"}
    assert list(run(1000, {"same": {"function": "own.py:same"}}, solver).results["same"]) == [1]


def test_a_wrong_key_names_the_right_one():
    message = run(1000, {"tip": {"file": "out.json", "key": "tipp"}}).results["message"][0]
    assert "out.json has no key 'tipp'. Did you mean 'tip'?" in message


def test_ccx_as_a_command_gives_what_holebeam_gives(tmp_path):
    (tmp_path / "job.inp.j2").write_text(BAR)
    outputs = {"end": {"field": "DISP", "component": "D1", "reduce": "max"}}
    keys = {
        "model": "template",
        "template": "job.inp.j2",
        "parameters": {"force": [50, 100]},
        "outputs": outputs,
    }
    own = run_study(build_study(keys), "out", report=False, jobs=1).results
    other = run_study(
        build_study(keys | {"solver": {"commands": [["ccx", "-i", "job"]]}}), "out", report=False, jobs=1
    )
    assert (list(other.results["end"]), other.snapshot.solved) == (list(own["end"]), 2)
    assert own["end"][1] == pytest.approx(2 * own["end"][0], rel=1e-5)


@pytest.mark.parametrize(
    ("solver", "outputs", "cause"),
    [
        ({"commands": ["python", "program.py"]}, TIP, "each a list of words"),
        ({"commands": [["no-such-solver"]]}, TIP, "needs the program 'no-such-solver'"),
        ({"commands": [[sys.executable, "program.py"]]}, TIP, "Add 'program.py' to files"),
        ({"commands": [["ccx"]], "files": ["absent.py"]}, TIP, "absent.py: the file does not exist"),
        (None, {"tip": {"file": "../out.json"}}, "in the folder of the solve"),
        (None, {"tip": {"file": "beam.txt"}}, "an input of the solve"),
        (None, {"tip": {"file": "out.json", "node": 3}}, "no 'node'"),
    ],
)
def test_bad_input(solver, outputs, cause):
    with pytest.raises(InputError, match=cause):
        run(1000, outputs, solver)
