"""Whole runs of a user's deck, functions and beam templates."""

import math

import numpy as np
import pytest

import orchestrator
from orchestrator.study.read import read_study
from tests.ccx.bars import BAR, MATERIAL, MESH, PEAK, STEP, SUPPORTS, write_template_study
from tests.support import holebeam, results, run_study, write_study

TIP = {"tip": {"field": "DISP", "component": "D1", "at": ["= place", 0]}}
TWICE = {"twice": {"function": "own.py:twice"}}


def near(values):
    """CalculiX extrapolates stresses to the nodes with constants of five digits."""
    return pytest.approx(values, rel=1e-4)


def test_only_a_new_deck_is_solved(tmp_path, ccx):
    def rerun(outputs=PEAK, deck=None, **parameters):
        ccx.forget()
        study = write_template_study(tmp_path, deck, outputs, **{"force": [100, 200]} | parameters)
        return orchestrator.run(study), len(ccx.log("start"))

    (tmp_path / "material.inp").write_text(MATERIAL)
    deck = MESH + "*INCLUDE, INPUT=material.inp\n" + SUPPORTS + STEP.replace("force", "min(force, 200)")
    table, solves = rerun(deck=deck, force=[100, 200, 300])
    assert (list(table["peak"]), solves) == (near([50, 100, 100]), 2)
    assert (rerun()[1], ccx.log()) == (0, [])

    table, solves = rerun(TIP, "{# a remark #}\n" + deck, place=[2, 4])
    assert (list(table["tip"]), solves) == (pytest.approx([0.01, 0.02, 0.02, 0.04]), 0)

    for factor in (2, 3):
        body = 'case.value(field="STRESS", component="SXX", node=1) * case.parameters["own"]'
        (tmp_path / "own.py").write_text(f"def twice(case):\n    return {factor} * {body}")
        table, solves = rerun(TWICE, own=10)
        assert (list(table["twice"]), solves) == (near([factor * 500, factor * 1000]), 0)

    (tmp_path / "material.inp").write_text(MATERIAL.replace("10000.", "20000."))
    table, solves = rerun(TIP, place=4)
    assert (list(table["tip"]), solves) == (pytest.approx([0.01, 0.02]), 2)


def test_stored_results_are_bounded_and_make_way_for_those_in_use(tmp_path, ccx):
    def rerun(outputs, force):
        ccx.forget()
        finished = run_study(write_template_study(tmp_path, BAR, outputs, force=force), store_mb=0.006)
        assert finished.snapshot.counts["ok"] == len(force)
        return len(ccx.log("start")), finished.products.notes

    other = {"least": PEAK["peak"] | {"reduce": "min"}}
    solves, notes = rerun(PEAK, [1, 2, 3])
    assert (solves, "2 solves did not fit" in notes[0]) == (3, True)
    assert rerun(other, [1, 2, 3])[0] == 2
    assert rerun(PEAK, [4]) == (1, [])
    assert rerun(other, [4]) == (0, [])


def test_files_from_windows_in_a_folder_with_umlauts(tmp_path):
    folder = tmp_path / "Träger mit Löchern"
    (folder / "Teile ä").mkdir(parents=True)
    deck = '*include, input="Teile ä\\Netz.inp"\n{% include "Teile ä/" ~ kind ~ ".j2" %}\n' + SUPPORTS + STEP
    (folder / "bar.inp.j2").write_text(deck, encoding="utf-8-sig", newline="\r\n")
    (folder / "Teile ä/Netz.inp").write_text("** Länge\n" + MESH.rstrip(), encoding="cp1252", newline="\r\n")
    (folder / "Teile ä/weich.j2").write_text(MATERIAL.replace("10000.", "{{ E }}"), encoding="utf-16")
    rows = ["force;kind", "1,234567890123456e-05;weich", ";weich", "1;hart", "1;*STEP"]
    (folder / "cases.csv").write_text("\n".join(rows))
    study = write_template_study(folder, None, PEAK, '[design]\ncases = "cases.csv"', force=None, E=1000)
    assert "4 cases, 1 distinct solve, 2 invalid" in holebeam("run", study, "--dry-run").stdout
    assert holebeam("run", study).returncode == 1
    table = results(folder)
    assert list(table["status"]) == ["ok", "invalid", "failed", "invalid"]
    assert table["peak"][0] == pytest.approx(1.234567890123456e-05 / 2, rel=1e-4)
    for message, cause in zip(table["message"][1:], ["no value", "hart.j2", "new line or card"], strict=True):
        assert cause in message


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("sleep 60", "ccx timed out"),
        ('CCX "$@"; truncate -s -300 job.frd; exit 0', "incomplete"),
        ('CCX "$@"; truncate -s -30 job.dat; exit 0', "cut off"),
        ("CCX \"$@\"; sed -i '$d' job.dat; exit 0", "lacks rows"),
    ],
)
def test_a_failed_solve_keeps_its_deck_and_is_tried_again(tmp_path, ccx, fault, cause):
    study = write_template_study(tmp_path)
    ccx.inject(fault)
    message = run_study(study, timeout=1 if "sleep" in fault else 60, retries=0).results["message"][0]
    assert cause in message
    assert [path.name for path in tmp_path.glob("out/failed/*/*.inp")] == ["job.inp"]
    ccx.heal()
    assert list(orchestrator.run(study)["peak"]) == near([50])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"forse": 1, "force": None}, "reads 'force'.*Did you mean 'forse'"),
        ({"length": 1}, "'length' in .parameters. is used by neither the template"),
        ({"deck": BAR + "** {{ offset | default(0) }}", "ofset": 1}, "Did you mean 'offset'"),
        ({"deck": "{% set force = 1 %}" + BAR}, "'force' in .parameters. is used by neither"),
        ({"deck": "{% for %}"}, "bar.inp.j2, line 1"),
        ({"deck": None}, "bar.inp.j2: the file does not exist"),
        ({"outputs": {}}, "'outputs' is missing"),
        ({"outputs": {"peak": {"feld": "DISP"}}}, "Did you mean 'field'"),
        ({"outputs": {"peak": {"field": "DISP", "node": 1, "set": "A"}}}, "cannot be given together"),
        ({"outputs": {"status": PEAK["peak"]}}, "name of a result column"),
        ({"outputs": {"force": PEAK["peak"]}}, "name of a result column"),
        ({"outputs": TIP}, "reads 'place'"),
        ({"outputs": {"x": {"function": "own.py:thrice"}}}, "defines no function 'thrice'"),
        ({"outputs": TWICE}, "imports 'near' from its own folder"),
    ],
)
def test_a_wrong_study_is_refused(tmp_path, change, cause):
    (tmp_path / "own.py").write_text("import near\ndef twice(case): ...")
    (tmp_path / "near.py").touch()
    with pytest.raises(orchestrator.InputError, match=cause):
        read_study(write_template_study(tmp_path, **change))


def test_the_plate_has_the_textbooks_stress_concentration(tmp_path):
    holebeam("init", "plate-with-hole", tmp_path)
    study = tmp_path / "study.toml"
    study.write_text(study.read_text().replace("steps = 10", "steps = 4"))
    done = holebeam("run", study)
    assert done.returncode == 0, done.stdout
    table = results(tmp_path)
    # Peterson's fit to Howland's series is itself good to about 1 %.
    rest = 1 - table["ratio"]
    np.testing.assert_allclose(table["Kt"], 2 + 0.284 * rest - 0.6 * rest**2 + 1.32 * rest**3, rtol=0.01)
    np.testing.assert_allclose(table["net"], 10 / rest, rtol=0.002)  # equilibrium
    assert table["flank"][0] == pytest.approx(-10, rel=0.02)  # Kirsch, for a small hole
    assert (tmp_path / "out/charts/Kt.pdf").exists()
    assert "plate.inp.j2" in (tmp_path / "out/report.html").read_text()
    assert (tmp_path / "out/fits/Kt.json").exists()


OWN_CRITERIA = """
import numpy as np

def squared(beam):
    tension = np.maximum(beam.sigma_y, 0) / beam.parameters["f_t90"]
    return tension**2 + (beam.tau / beam.parameters["f_v"]) ** 2

def link(beam):
    return (beam.volume @ squared(beam) ** 2.5 / 31250) ** 0.2

def shear(beam):
    tau = beam.stress_at(150, np.arange(-297.5, 300, 5))[2]
    return abs(tau.mean()) / beam.parameters["limit"]
"""


def test_functions_as_criteria_of_a_beam(tmp_path, ccx):
    def rerun(**change):
        names = ["squared", "link", "shear"]
        tail = "[functions]\n" + "".join(f'{name} = "own.py:{name}"\n' for name in names)
        study = write_study(
            tmp_path, tail, criteria=["point_stress", "weibull", *names], moment_ratio=2, **change
        )
        return orchestrator.run(study, jobs=1).iloc[0]

    (tmp_path / "own.py").write_text(OWN_CRITERIA)
    row = rerun(limit=2)
    assert row["V_squared_kN"] == pytest.approx(row["V_point_stress_kN"], rel=0.01)
    assert row["crack_angle_squared"] == pytest.approx(row["crack_angle_point_stress"], abs=5)
    assert row["V_link_kN"] == pytest.approx(row["V_weibull_kN"], rel=0.01)
    assert row["V_shear_kN"] == pytest.approx(2 * 115 * 600 / 1000, rel=0.01)  # equilibrium
    assert rerun(limit=4)["V_shear_kN"] == pytest.approx(2 * row["V_shear_kN"])
    (tmp_path / "own.py").write_text(OWN_CRITERIA.replace("abs(", "4 * abs("))
    assert rerun(limit=2)["V_shear_kN"] == pytest.approx(row["V_shear_kN"] / 4)
    assert len(ccx.log("start")) == 1


def test_a_beam_template_can_be_copied_and_changed(tmp_path):
    holebeam("init", "templates", tmp_path / "mine")
    study = write_study(tmp_path, mesh_refinement=0.5)
    shipped = orchestrator.run(study, jobs=1)["V_pfm_kN"][0]
    study.write_text('template = "mine/glulam.inp.j2"\n' + study.read_text())
    skeleton = tmp_path / "mine/beam.inp.j2"
    skeleton.write_text(skeleton.read_text().replace("*STATIC\n", "*INCLUDE, INPUT=step.inp\n"))
    (tmp_path / "mine/step.inp").write_text("** my own\n*STATIC")
    assert math.isclose(orchestrator.run(study, jobs=1)["V_pfm_kN"][0], shipped)
    assert sum("** my own" in path.read_text() for path in tmp_path.glob("out/solves/*/job.inp")) == 1

    (tmp_path / "mine/step.inp").write_text("*STATIC\n1.234567890123456e-05")
    assert "longer than 20" in run_study(study, jobs=1).results["message"][0]
    with pytest.raises(orchestrator.InputError, match="built-in solver cannot run"):
        orchestrator.run(study, solver="builtin")
