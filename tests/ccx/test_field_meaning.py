"""Fields that are not what their names say, in real solves."""

import math

import numpy as np
import pytest

from orchestrator.base.errors import SolveError
from orchestrator.base.user_functions import Function
from orchestrator.ccx.own_decks.outputs.components import peak
from orchestrator.ccx.own_decks.outputs.extraction import extract
from tests.ccx.bars import MATERIAL, MESH, SUPPORTS
from tests.ccx.test_outputs import solved
from tests.ccx.test_totals import CLAMPED, answer, step

ELASTIC = "*MATERIAL, NAME=M\n*ELASTIC\n10000., 0.\n"
SHELL = f"""*NODE\n1, 0, 0, 0\n2, 10, 0, 0\n3, 10, 2, 0\n4, 0, 2, 0\n*ELEMENT, TYPE=S4, ELSET=E\n1, 1, 2, 3, 4
{ELASTIC}*SHELL SECTION, ELSET=E, MATERIAL=M\n1.\n*BOUNDARY\n1, 1, 6\n4, 1, 6\n"""
MOMENT = "*CLOAD\n2, 5, 0.5\n3, 5, 0.5\n"  # M / W = 1 / (2 / 6) = 3
BEAM = """*NODE\n21, 0, 9, 0\n22, 50, 9, 0\n23, 100, 9, 0\n*NSET, NSET=BEAM\n21, 22, 23
*ELEMENT, TYPE=B32R, ELSET=E\n9, 21, 22, 23
*BEAM SECTION, ELSET=E, MATERIAL=SOFT, SECTION=RECT\n4., 2.\n0., 1., 0.\n*BOUNDARY\n21, 1, 6\n"""


def test_the_bending_stress_of_a_shell(tmp_path):
    results = solved(tmp_path, SHELL + step(MOMENT + "*EL FILE\nS\n"))
    assert answer(results, field="STRESS", component="SXX", at=[5, 1, 0.5]) == (
        pytest.approx(3, rel=0.01),
        "",
    )


@pytest.mark.parametrize(
    "cards", ["*NODE FILE, OUTPUT=2D\nU\n*EL FILE\n", "*NODE FILE\nU\n*EL FILE, OUTPUT=2D\n"]
)
def test_a_field_that_is_averaged_through_a_shell_is_refused(tmp_path, cards):
    results = solved(tmp_path, SHELL + step(MOMENT + cards + "S, E\n") + step("*EL FILE\nS, E\n"))
    for keys in (
        {"field": "STRESS", "component": "MISES", "reduce": "max"},
        {"field": "TOSTRAIN", "component": "EXX", "at": [5, 1]},
    ):
        with pytest.raises(SolveError, match="bending is lost"):
            answer(results, **keys)
    source = "def f(case):\n    return case.samples(field='STRESS', component='SXX').values.max()"
    with pytest.raises(SolveError, match="bending is lost"):
        extract(results, Function("own.py", "f", source), {})
    # M L**2 / (2 E I)
    assert answer(results, field="DISP", component="D3", node=2) == (pytest.approx(-0.03, rel=0.01), "")


def test_a_beam_beside_solids_with_and_without_section_forces(tmp_path):
    loads = "*CLOAD\nEND, 1, 25.\n23, 1, 0.7\n23, 2, 0.2\n23, 3, 0.3\n23, 4, 1.1\n"
    steps = (
        step(loads + "*EL FILE, OUTPUT=2D\nS\n")
        + step("*EL FILE, SECTION FORCES\nS\n")
        + step("*EL FILE\nS\n")
    )
    results = solved(tmp_path, MESH + MATERIAL + SUPPORTS + BEAM + steps)
    for number in (1, 3):
        solid = answer(results, field="STRESS", component="SXX", set="END", reduce="max", step=number)
        assert solid == (pytest.approx(50, rel=1e-3), "")
    for name, size, meaning in [
        ("SXX", 0.2, "shear force in the 1-"),
        ("SYY", 0.3, "shear force in the 2-"),
        ("SZZ", 0.7, "normal force"),
        ("SXY", 1.1, "torque"),
        ("SYZ", 30, "moment about the 1-"),
        ("SZX", 20, "moment about the 2-"),
    ]:
        value, note = answer(results, field="STRESS", component=name, node=21)
        assert abs(value) == pytest.approx(size, rel=0.01)
        assert meaning in note
    for keys, cause in [
        ({"component": "SXX", "step": 1}, "bending is lost"),
        ({"component": "MISES", "set": "BEAM"}, "no meaning"),
        ({"component": "SXX"}, "forces in beams and stresses elsewhere"),
    ]:
        with pytest.raises(SolveError, match=cause):
            answer(results, field="STRESS", reduce="max", **keys)


def test_a_steady_vibration_gives_its_amplitude(tmp_path):
    """CalculiX works out the amplitudes PDISP and PSTRESS itself. The range holds the first resonance."""
    steps = """*STEP\n*FREQUENCY, STORAGE=YES\n1\n*END STEP\n*STEP\n*STEADY STATE DYNAMICS\n1., 1.e5, 2
*MODAL DAMPING\n1, 1, 0.02\n*CLOAD\nEND, 3, 0.01\n*NODE FILE\nU, PU, RF\n*EL FILE\nS, PHS\n*END STEP\n"""
    results = solved(tmp_path, CLAMPED + steps)

    def at_resonance(field, component, **keys):
        return answer(results, field=field, component=component, increment=2, **keys)

    x, y, z = (at_resonance("PDISP", f"MAG{axis}", node=9)[0] for axis in "123")
    assert at_resonance("DISP", "MAGNITUDE", node=9)[0] == pytest.approx(math.hypot(x, y, z), rel=1e-4)
    assert at_resonance("DISP", "D3", at=[10, 0, 0], reduce="absmax")[0] == pytest.approx(z, rel=1e-4)
    assert at_resonance("DISP", "D3", node=9, reduce="min")[0] == pytest.approx(-z, rel=1e-4)
    stress = at_resonance("PSTRESS", "MAGXX", reduce="max")[0]
    assert at_resonance("STRESS", "SXX", reduce="max")[0] == pytest.approx(stress, rel=1e-4)
    (real, note), (imaginary, no_note) = (
        at_resonance("DISP", "D3", node=9),
        at_resonance("DISPI", "D3", node=9),
    )
    assert abs(real) < z / 100
    assert math.hypot(real, imaginary) == pytest.approx(z, rel=1e-4)
    assert "only the real part" in note
    assert no_note == ""
    assert "only the real part" in at_resonance("FORC", "F3", node=1)[1]
    for field, name in (("FORC", "MAGNITUDE"), ("FORCI", "F3")):
        with pytest.raises(SolveError, match="writes wrongly"):
            at_resonance(field, name, node=1)


def test_the_peak_of_parts_that_are_out_of_phase():
    # A point that runs round an ellipse with the half axes 3 and 4.
    assert peak(np.array([[3.0, 0, 0]]), np.array([[0, 4.0, 0]]), ["D1", "D2", "D3"], "MAGNITUDE", None) == 4
    # Uniaxial stress with the amplitude 5.
    names, along_x = ["SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX"], np.eye(6)[:1]
    for wanted, expected in (("MISES", 5), ("P1", 5), ("P3", -5)):
        assert peak(3 * along_x, 4 * along_x, names, wanted, None) == pytest.approx([expected], rel=2e-4)


def test_cyclic_symmetry_has_complex_modes_and_totals_of_one_sector(tmp_path):
    sector = """*NODE, NSET=ALL
{% for r in (10, 20, 30) %}
{% set first = 4 * loop.index0 %}
{% for angle, z in ((0, 0), (pi / 6, 0), (pi / 6, 2), (0, 2)) %}
{{ first + loop.index }}, {{ r * cos(angle) }}, {{ r * sin(angle) }}, {{ z }}
{% endfor %}
{% endfor %}
""" + MESH[MESH.index("*ELEMENT") :]
    ties = """*SURFACE, NAME=L, TYPE=NODE\n5\n8\n9\n12\n*SURFACE, NAME=R, TYPE=NODE\n6\n7\n10\n11
*TIE, NAME=T, CYCLIC SYMMETRY\nL, R\n*CYCLIC SYMMETRY MODEL, N=12, TIE=T\n0., 0., 0., 0., 0., 1.\n"""
    static = step("*CLOAD\n9, 3, 0.1\n*NODE PRINT, NSET=FOOT, TOTALS=YES\nRF\n")
    modes = (
        "*STEP\n*FREQUENCY\n1\n*SELECT CYCLIC SYMMETRY MODES, NMIN=1, NMAX=1\n*NODE FILE\nU, PU\n*END STEP\n"
    )
    model = sector + ties + MATERIAL + "*BOUNDARY\nFOOT, 1, 3\n"
    results = solved(tmp_path, model + static)
    assert "whole body has 12" in answer(results, table="total force", component="fz")[1]
    assert "whole body has 12" in answer(results, table="forces", component="fz", reduce="sum")[1]
    assert answer(results, table="forces", component="fz", node=1)[1] == ""
    results = solved(tmp_path, model + modes)
    amplitude = answer(results, field="PDISP", component="MAG3", mode=1, node=9)[0]
    found = answer(results, field="DISP", component="D3", mode=1, node=9, reduce="absmax")[0]
    assert found == pytest.approx(amplitude, rel=1e-4)


def test_local_axes_give_a_note_only_where_they_apply(tmp_path):
    turned = """*ELSET, ELSET=ONE\n1\n*ELSET, ELSET=TWO\n2\n*ORIENTATION, NAME=O\n0., 1., 0., -1., 0., 0.
*SOLID SECTION, ELSET=TWO, MATERIAL=SOFT, ORIENTATION=O
*NSET, NSET=T\n5\n*TRANSFORM, NSET=T\n0., 1., 0., -1., 0., 0.\n"""
    local = """*CLOAD\nEND, 1, 25.\n*NODE FILE, GLOBAL=NO\nU\n*EL FILE, GLOBAL=NO\nS\n*EL FILE\nE
*NODE PRINT, NSET=ALL\nU\n*EL PRINT, ELSET=BAR\nS\n"""
    steps = step(local) + step("") + step("*NODE FILE\nU\n")
    results = solved(tmp_path, MESH + MATERIAL.replace("=BAR", "=ONE") + turned + SUPPORTS + steps)
    for keys, expected, is_local in [
        ({"field": "DISP", "component": "D2", "node": 5, "step": 2}, -0.025, True),
        ({"field": "DISP", "component": "D1", "node": 6, "step": 2}, 0.025, False),
        ({"field": "DISP", "component": "D1", "node": 5}, 0.025, False),
        ({"field": "STRESS", "component": "SYY", "node": 9}, 50, True),
        ({"field": "STRESS", "component": "MISES", "node": 9}, 50, False),
        ({"field": "STRESS", "component": "SXX", "node": 1}, 50, False),
        ({"field": "STRESS", "component": "MISES", "node": 5}, 25, True),  # truly 50
        ({"field": "TOSTRAIN", "component": "EXX", "node": 9}, 0.005, False),
        ({"table": "displacements", "component": "vy", "node": 5}, -0.025, True),
        ({"table": "displacements", "component": "vx", "node": 6}, 0.025, False),
        ({"table": "stresses", "component": "syy", "element": 2, "reduce": "max"}, 50, True),
        ({"table": "stresses", "component": "sxx", "element": 1, "reduce": "max"}, 50, False),
    ]:
        value, note = answer(results, **keys)
        assert value == pytest.approx(expected, rel=1e-3), keys
        assert ("local axes" in note) == is_local, keys
