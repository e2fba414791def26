import os
import pty
import subprocess
import sys

import pytest

from tests.support import HOLEBEAM, holebeam, results, write_study


def test_invalid_rows_carry_their_reason_and_the_others_complete(tmp_path):
    folder = tmp_path / "Träger mit Löchern"
    folder.mkdir()
    (folder / "beams.csv").write_text(
        "name,hole_diameter,holes,hole_spacing,nu_xy\n"
        "=1+1,180,1,,0.35\nbig,700,1,,0.35\nrow,180,2,-5,0.35\nodd,180,1,,7\n"
    )
    study = write_study(folder, '[design]\ncases = "beams.csv"', hole_diameter=None)
    dry = holebeam("run", study, "--dry-run")
    assert "4 cases, 1 distinct solve, 3 invalid" in dry.stdout
    assert not (folder / "out").exists()

    assert holebeam("run", study).returncode == 1
    table = results(folder)
    assert list(table.columns[:4]) == ["case", "status", "message", "solver"]
    assert list(table["status"]) == ["ok", "invalid", "invalid", "invalid"]
    for message, reason in zip(
        table["message"][1:], ["does not fit", "overlap", "impossible material"], strict=True
    ):
        assert reason in message
    assert list(table["V_pfm_kN"].notna()) == [True, False, False, False]
    assert not table["name"][0].startswith("=")


def test_forces_given_outright_give_a_load_factor(tmp_path):
    study = write_study(tmp_path, '[derived]\nratio = "= 1 / V"', V=[0, 20000], M=4 * 600 * 20000)
    assert holebeam("run", study).returncode == 0
    bending, mixed = results(tmp_path).to_dict("records")
    # The reference beam of Danielsson and Gustafsson 2011: 1.35 MPa on 115 x 420.
    assert mixed["load_factor_pfm"] * 20000 == pytest.approx(1.35 * 115 * 420, rel=0.01)
    assert mixed["V_pfm_kN"] == pytest.approx(20 * mixed["load_factor_pfm"])
    assert bending["load_factor_pfm"] > mixed["load_factor_pfm"]
    assert bending["V_pfm_kN"] != bending["V_pfm_kN"]
    assert "V is 0" in bending["message"]
    assert "ratio cannot be computed" in bending["message"]


def test_without_ccx_the_builtin_solver_runs_unless_calculix_is_asked_for(tmp_path):
    study = write_study(tmp_path, mesh_refinement=0.5)
    done = holebeam("run", study, PATH="")
    assert (done.returncode, "built-in solver runs" in done.stderr) == (0, True)
    assert results(tmp_path)["solver"][0] == "builtin"
    refused = holebeam("run", study, "--solver", "calculix", PATH="")
    assert (refused.returncode, "ccx was not found" in refused.stderr) == (2, True)
    assert "HOLEBEAM_CCX" in holebeam("run", study, HOLEBEAM_CCX="absent").stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "absent.toml"], "absent.toml"),
        (["run", "study.toml", "--solver", "abaqus"], "'calculix' or 'builtin'"),
        (["run", "study.toml", "--jobs", "0"], "jobs"),
        (["run", "study.toml", "--out", "study.toml"], "Cannot write"),
        (["status", "."], "holds no run"),
        (["chart", "study.toml"], "holds no run"),
        (["init", "hermlin"], "Did you mean 'hermelin'"),
        (["init", "hermelin", "."], "would be overwritten"),
    ],
)
def test_bad_input_is_one_line_and_status_2(tmp_path, arguments, cause):
    write_study(tmp_path)
    done = holebeam(*arguments, cwd=tmp_path)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert cause in done.stderr


def test_chart_redraws_without_solving_and_light_commands_stay_light(tmp_path, ccx):
    levels = {"width": [90, 115, 140], "mesh_refinement": 0.5}
    holebeam("run", write_study(tmp_path, **levels))
    ccx.forget()
    write_study(tmp_path, '[[chart]]\nname = "width"\nx = "width"\ny = "V_pfm_kN"', **levels)
    assert holebeam("chart", tmp_path / "out").returncode == 0
    assert (tmp_path / "out/charts/width.pdf").exists()
    write_study(tmp_path, **levels, hole_diameter=200)
    assert holebeam("chart", tmp_path).returncode == 1
    assert set(results(tmp_path)["status"]) == {"pending"}
    assert ccx.log() == []

    for arguments in (["--help"], ["run", "--help"], ["status", tmp_path]):
        imports = holebeam(*arguments, PYTHONPROFILEIMPORTTIME="1").stderr
        loaded = {line.split("|")[-1].strip().split(".")[0] for line in imports.splitlines()}
        assert "typer" in loaded
        assert not loaded & {"numpy", "scipy", "pandas", "matplotlib", "sklearn", "gmsh", "sympy"}


def test_a_terminal_gets_a_bar(tmp_path):
    screen, terminal = pty.openpty()
    command = [*HOLEBEAM, "run", write_study(tmp_path, mesh_refinement=0.5)]
    subprocess.run(
        command, stderr=terminal, stdout=subprocess.PIPE, env=os.environ | {"TERM": "xterm"}, check=True
    )
    assert "0/1" in os.read(screen, 100_000).decode(sys.getdefaultencoding(), "replace")
    os.close(screen)
    os.close(terminal)
