"""holebeam deck and holebeam paraview. The decks are run by ccx and read back as any user's would be."""

import re
import subprocess

import numpy as np
import pytest
from typer.testing import CliRunner
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import orchestrator
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.mesh import coordinates
from orchestrator.ccx.frd.file import FrdFile
from orchestrator.cli import app
from orchestrator.criteria.method import Stressed
from orchestrator.fem.results.field import StressField
from orchestrator.fem.solve import free_hole_edges
from orchestrator.models.beam.methods import methods_of
from orchestrator.pipeline.stored_case import find_case
from tests.ccx.bars import BAR, write_template_study
from tests.support import GLULAM, holebeam, write_study

COARSE = {"mesh_refinement": 0.5}
JOIST = {"material": "ijoist-hermelin", "depth": 220, "hole_diameter": 63}
NOTCH = {**GLULAM, "hole_diameter": None, "notch_depth": 150, "notch_distance": 200}
BEAMS = {
    "plain": ("glulam", "pfm", GLULAM | {"moment_ratio": 2, "normal_ratio": 0.5}),
    "rods": ("glulam", "pfm", GLULAM | {"rod_diameter": 12, "rod_angle": 60}),
    "panels": (
        "glulam",
        "mean_stress",
        GLULAM | {"panel_thickness": 15, "panel_length": 500, "moment_ratio": 2},
    ),
    "notch": ("notch", "mean_stress", NOTCH),
    "joist": ("ijoist", "mean_stress", JOIST | {"span": 1500, "load_position": 750, "hole_position": 350}),
}
# From the Abaqus Keywords Reference: each keyword with the parameters that it takes and we use.
ABAQUS = {
    "HEADING": "", "NODE": "NSET", "ELEMENT": "TYPE ELSET", "ORIENTATION": "NAME", "MATERIAL": "NAME",
    "ELASTIC": "TYPE", "SOLIDSECTION": "ELSET MATERIAL ORIENTATION", "SPRING": "ELSET", "EQUATION": "",
    "BOUNDARY": "", "STEP": "", "STATIC": "", "CLOAD": "OP", "OUTPUT": "FIELD", "NODEOUTPUT": "",
    "ELEMENTOUTPUT": "", "ENDSTEP": "",
}  # fmt: skip


def command(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False).stdout


def read_vtu(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    data = grid.GetPointData()
    arrays = {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)) for i in range(data.GetNumberOfArrays())}
    return vtk_to_numpy(grid.GetPoints().GetData()), arrays


def run_ccx(path):
    subprocess.run(["ccx", "-i", path.stem], cwd=path.parent, capture_output=True, check=True)
    return FrdFile(path.with_suffix(".frd"))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "Träger mit Löchern").mkdir()
    return tmp_path / "Träger mit Löchern"


@pytest.mark.parametrize("name", BEAMS)
def test_the_deck_reaches_its_criterion_and_the_vtu_shows_the_same_beam(folder, name):
    model, criterion, values = BEAMS[name]
    study = write_study(folder, model=model, criteria=[criterion], base=values | COARSE)
    row = orchestrator.run(study, solver="builtin" if name in ("rods", "joist") else None, jobs=1).iloc[0]
    assert f"V = {row[f'V_{criterion}_kN']:.6g} kN" in command("deck", folder / "out", 1)
    path = folder / "out/decks/case-1.inp"
    deck, frd = Deck(path.read_text()), run_ccx(path)

    case = find_case(folder, 1)
    beam, places = case.plan.checked.beams[0], coordinates(deck)[1][:, :2]
    web = np.array(deck.find("ELEMENT")[0].rows, dtype=int)[:, 1:] - 1
    count = web.max() + 1
    stress = frd.read("STRESS").values[:, [0, 1, 3]]
    nodes = places[:count] / beam.depth
    freed = free_hole_edges(beam.shape, nodes, stress[None, :count])
    field = StressField(nodes, web, np.array([beam.loading.load]), freed * beam.depth * beam.width)
    # The deck's own stresses need no further factor to reach the criterion.
    assert methods_of(model)[criterion].evaluate(Stressed(beam, field)).factor == pytest.approx(1, abs=3e-3)
    assert np.ptp(places[:, 1]) == pytest.approx(values["depth"])
    assert float(deck.find("ELASTIC")[0].rows[0][0]) == pytest.approx(5748 if name == "joist" else 13700)
    assert float(deck.find("SOLIDSECTION")[0].rows[0][0]) == (8 if name == "joist" else 115)

    assert "the capacity by" in command("paraview", folder / "out", 1)
    points, arrays = read_vtu(folder / "out/paraview/case-1.vtu")
    np.testing.assert_allclose(points[:count, :2], places[:count], atol=0.01)
    np.testing.assert_allclose(arrays["S"][:count, [0, 1, 3]], freed[0], atol=0.02 * np.abs(freed).max())
    moved = frd.read("DISP").values[: len(points)]
    np.testing.assert_allclose(arrays["U"], moved, atol=3e-3 * np.abs(moved).max())
    assert arrays["utilisation"].max() == pytest.approx(1)
    crack = (
        row[f"crack_x_{criterion}"],
        row[f"crack_y_{criterion}"] + beam.shape.stress_raisers[0].offset * beam.depth,
    )
    assert np.hypot(*(points[arrays["utilisation"].argmax(), :2] - crack)) < 20  # about one averaging length

    command("deck", folder, 1, "--dialect", "abaqus")
    text = (folder / "out/decks/case-1-abaqus.inp").read_text()
    for card in Deck(text).cards:
        assert set(card.options) <= set(ABAQUS[card.keyword].split())
        assert card.keyword != "SOLIDSECTION" or "ORIENTATION" in card.options
        assert card.keyword != "EQUATION" or max(map(len, card.rows)) <= 12
    assert all(0 < len(line) <= 256 and line.isascii() for line in text.splitlines())
    for keyword in ("NODE", "ELEMENT", "ELASTIC", "SOLIDSECTION", "SPRING", "EQUATION", "CLOAD"):
        assert [card.rows for card in Deck(text).find(keyword)] == [card.rows for card in deck.find(keyword)]


def test_forces_given_outright_are_the_load_and_a_changed_study_is_refused(folder):
    values = {"V": 20e3, "M": 30e6, **COARSE}
    row = orchestrator.run(write_study(folder, **values), solver="builtin", jobs=1).iloc[0]
    assert "V = 20 kN, M = 30 kN m: the forces given" in command("paraview", folder, 1)
    points, arrays = read_vtu(folder / "out/paraview/case-1.vtu")
    assert arrays["utilisation"].max() == pytest.approx(1 / row["load_factor_pfm"], rel=1e-5)
    # Beam theory at the right end: M / W in the lower edge, and V / A on average.
    end = np.isclose(points[:, 0], points[:, 0].max())
    moment = 30e6 + 20e3 * points[:, 0].max()
    assert arrays["S"][end, 0].max() == pytest.approx(moment / (115 * 600**2 / 6), rel=0.02)
    y, tau = np.array(sorted(zip(points[end, 1], arrays["S"][end, 3], strict=True))).T
    assert -(tau[1:] + tau[:-1]) / 2 @ np.diff(y) * 115 == pytest.approx(20e3, rel=0.02)
    assert "V = 40 kN, M = 60 kN m" in command("deck", folder, 1, "--shear", 40)

    for arguments, cause in [
        ([2], "no case 2"),
        ([1, "--criterion", "pmf"], "no criterion"),
        ([1, "--dialect", "abacus"], "Did you mean 'abaqus'"),
        ([1, "--shear", "nan"], "positive force"),
    ]:
        with pytest.raises(orchestrator.InputError, match=cause):
            command("deck", folder, *arguments)
    write_study(folder, **values, f_t90=2)
    with pytest.raises(orchestrator.InputError, match="has changed"):
        command("deck", folder, 1)


def test_a_users_deck_comes_from_the_store_even_if_binary(folder, ccx):
    binary = BAR.replace("*NODE FILE", "*NODE OUTPUT").replace("*EL FILE", "*ELEMENT OUTPUT")
    orchestrator.run(
        write_template_study(folder, binary + "*STEP\n*STATIC\n*CLOAD\nEND, 1, 50.\n*END STEP\n")
    )
    ccx.forget()
    assert "case-1.pvd" in command("paraview", folder, 1)
    files = re.findall(r'file="(.*?)"', (folder / "out/paraview/case-1.pvd").read_text())
    stresses = [read_vtu(folder / "out/paraview" / name)[1]["S"][:, 0].mean() for name in files]
    assert stresses == pytest.approx([100 / 2, 200 / 2], rel=1e-4)  # force over area
    assert ccx.log() == []
    command("deck", folder, 1, "--out", folder / "bar.inp")
    assert run_ccx(folder / "bar.inp").read("STRESS", 1).column("SXX").mean() == pytest.approx(50, rel=1e-4)
    write_template_study(folder, BAR)
    with pytest.raises(orchestrator.InputError, match="template has changed"):
        command("paraview", folder, 1)


def test_without_the_extra_paraview_says_how_to_install_it(tmp_path):
    (tmp_path / "ccx2paraview.py").write_text("raise ImportError")
    done = holebeam("paraview", tmp_path, 1, PYTHONPATH=str(tmp_path))
    assert (done.returncode, "[paraview]" in done.stderr) == (2, True)
