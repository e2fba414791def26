"""The ways in which CalculiX goes wrong without saying so, each provoked in the real program."""

import numpy as np
import pytest

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.render import render, shipped_templates
from orchestrator.fem.solve import solve_shape
from orchestrator.fem.solvers.solver import Solver
from tests.support import make_beam

BEAM = make_beam(depth=600, width=115, hole_diameter=180, mesh_refinement=0.5)
LOADS = ((0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def solve(folder, old="", new=""):
    templates = shipped_templates("glulam.inp.j2")
    assert any(old in text for _, text in templates)
    edited = tuple((name, text.replace(old, new)) for name, text in templates)
    return solve_shape(BEAM.shape, LOADS, Solver("calculix", templates=edited), folder, lambda stage: None)[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("*NODE, NSET", "*INCLUDE, INPUT=absent.inp\n*NODE, NSET", "absent.inp"),
        ("*END STEP", "", "ERROR|incomplete"),
        (
            "*END STEP\n{% endfor %}",
            "*END STEP\n{% endfor %}\n*STEP\n*STATIC\n*CLOAD\nNOSET, 1, 1.\n*END STEP",
            "ERROR",
        ),
        ("*CLOAD", "*CLAOD", "skipped part of the deck.*CLAOD"),
        ("in held %}", "in [] %}", "not held|equilibrium"),
        (", OP=NEW", "", "equilibrium|strain energy"),
        ("{{ value }}", "{{ value * 1.05 }}", "equilibrium"),
        ("{{ m.E_x }}, {{ m.E_y }}", "{{ m.E_x }}, {{ m.E_x }}", "materials are not those"),
        (
            "{{ a }}, {{ b }}, {{ c }}, {{ d }}, {{ e }}, {{ f }}",
            "{{a}}, {{c}}, {{b}}, {{f}}, {{e}}, {{d}}",
            "jacobian",
        ),
        ("}}\n{{ m.G_xy }}", "}}, {{ m.G_xy }}", "eight constants on one line"),
        ("OUTPUT=2D", "OUTPUT=3D", "OUTPUT=2D"),
        ("S, NOE", "E, NOE", "STRESS"),
        ("{{ value }}", "{{ valeu }}", "valeu"),
    ],
)
def test_a_faulty_deck_gives_no_stresses(tmp_path, old, new, cause):
    with pytest.raises(SolveError, match=cause):
        solve(tmp_path, old, new)


def test_an_odd_folder_and_thread_settings_do_no_harm(tmp_path, monkeypatch):
    monkeypatch.setenv("CCX_NPROC_EQUATION_SOLVER", "2")
    folder = tmp_path / ("Träger mit Loch " * 10)
    field = solve(folder)
    assert "up to 2 cpu" not in (folder / "job.log").read_text()
    # Beam theory, a depth and a quarter from the hole: sigma = -M y / I and tau = -1.5 V / A.
    # Timber carries the disturbance of a hole far along the grain, so this is only a check of the order.
    shear, bending = field.at(np.array([[1.25, 0.0], [1.25, 0.4]]))
    assert (shear[0, 2], bending[1, 0]) == pytest.approx((-1.5, -4.8), rel=0.1)


@pytest.mark.parametrize(
    "value", [1.234567890123456e-05, -1.234567890123456e-105, 1e22, 400000.0, np.float32(0.1)]
)
def test_a_float_fits_its_field_and_keeps_a_decimal_point(value):
    text = render((("t", "{{ value }}"),), {"value": value})
    assert len(text) <= 20
    assert "." in text
    assert float(text) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("value", [float("nan"), float("inf"), None])
def test_a_missing_number_is_refused(value):
    with pytest.raises(SolveError):
        render((("t", "{{ value }}"),), {"value": value})


def test_a_huge_power_in_a_template_is_refused_at_once():
    assert render((("t", "** {{ 2**10 }}"),), {}) == "** 1024"
    with pytest.raises(SolveError, match="out of range"):
        render((("t", "** {{ 9**(9**9) }}"),), {})


def test_plane_strain_serves_the_shipped_deck_and_a_users_copy_stays_in_plane_stress(tmp_path):
    shipped = solve(tmp_path / "shipped")
    copy = solve(tmp_path / "copy", "*HEADING", "** My copy\n*HEADING")
    assert "TYPE=CPE6" in (tmp_path / "shipped" / "job.inp").read_text()
    assert "TYPE=CPS6" in (tmp_path / "copy" / "job.inp").read_text()
    # The .frd file has six digits.
    assert shipped.stress == pytest.approx(copy.stress, rel=2e-5, abs=1e-8)
