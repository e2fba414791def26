import csv
import os
import shutil
import subprocess

import pytest
import typer
from typer.testing import CliRunner

from orchestrator.base.errors import InputError
from orchestrator.cli.frd import frd

# A unit square with E = 1000, stretched by 0.001 and then by 0.002.
DECK = """*NODE,NSET=NALL
1,0,0
2,1,0
3,1,1
4,0,1
*ELEMENT,TYPE=CPS4,ELSET=EALL
1,1,2,3,4
*MATERIAL,NAME=M
*ELASTIC
1000,0
*SOLID SECTION,ELSET=EALL,MATERIAL=M
1
*BOUNDARY
1,1,2
4,1,1
""" + "".join(
    f"*STEP\n*STATIC\n*BOUNDARY\n2,1,1,{move}\n3,1,1,{move}\n"
    "*NODE FILE,OUTPUT=2D\nU\n*EL FILE\nS\n*END STEP\n"
    for move in (0.001, 0.002)
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    if not shutil.which("ccx"):
        pytest.skip("CalculiX is not installed")
    folder = tmp_path_factory.mktemp("Träger mit Loch")
    (folder / "job.inp").write_text(DECK)
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    subprocess.run(["ccx", "job"], cwd=folder, env=environment, check=True, capture_output=True)
    return folder / "job.frd"


def run(path, options=""):
    app = typer.Typer()
    app.command()(frd)
    result = CliRunner().invoke(app, [str(path), *options.split()], catch_exceptions=False)
    assert result.exit_code == 0
    return list(csv.DictReader(result.stdout.splitlines()))


def test_lists_the_blocks(path):
    assert [(row["field"], row["step"], row["nodes"]) for row in run(path)] == [
        (field, step, "4") for step in "12" for field in ("DISP", "STRESS", "ERROR")
    ]


@pytest.mark.parametrize(
    ("options", "stress"), [("--field STRESS", 2), ("--field stress --step 1", 1), ("--block 2", 1)]
)
def test_extracts_a_field(path, options, stress):
    rows = run(path, options)
    assert list(rows[0]) == ["node", "SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX"]
    assert [row["node"] for row in rows] == list("1234")
    assert [float(row["SXX"]) for row in rows] == pytest.approx([stress] * 4, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--field S", "no S in step 2. It holds DISP"),
        ("--field DISP --step 3", "no DISP in step 3"),
        ("--field DISP --mode 2", "no increment or mode 2"),
        ("--step 1", "need --field"),
        ("--block 0", "no block 0"),
        ("--block 1 --field DISP", "on its own"),
    ],
)
def test_bad_options(path, options, cause):
    with pytest.raises(InputError, match=cause):
        run(path, options)


def test_unfinished_file(path, tmp_path):
    (cut := tmp_path / "cut.frd").write_bytes(path.read_bytes().removesuffix(b" 9999\n"))
    with pytest.raises(InputError, match="cut off"):
        run(cut)
    assert run(cut, "--unfinished") == run(path)
