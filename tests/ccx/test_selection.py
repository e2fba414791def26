"""Choosing a table, a block and their rows in real solves."""

import math

import pytest

from orchestrator.base.errors import SolveError
from orchestrator.ccx.frd.file import FrdError, FrdFile
from orchestrator.ccx.output_spec import Output
from orchestrator.ccx.own_decks.outputs.extraction import extract
from tests.ccx.bars import BAR, MATERIAL, MESH, SUPPORTS
from tests.ccx.test_outputs import solved, value

STEEL = (
    "*MATERIAL, NAME=M\n*ELASTIC\n210000., 0.3\n*DENSITY\n7.85e-9\n*SOLID SECTION, ELSET=BAR, MATERIAL=M\n"
)
# 100 x 10 x 10 in ten bricks, held at x = 0. The surface CUT is at x = 50.
CANTILEVER = f"""*NODE, NSET=ALL
{{% for i in range(11) %}}
{{% for y, z in ((0, 0), (10, 0), (10, 10), (0, 10)) %}}
{{{{ 4 * i + loop.index }}}}, {{{{ 10 * i }}}}, {{{{ y }}}}, {{{{ z }}}}
{{% endfor %}}
{{% endfor %}}
*ELEMENT, TYPE=C3D8I, ELSET=BAR
{{% for i in range(10) %}}
{{{{ i + 1 }}}}, {{{{ range(4 * i + 1, 4 * i + 9) | join(", ") }}}}
{{% endfor %}}
*NSET, NSET=ROOT\n1, 2, 3, 4\n*NSET, NSET=TIP\n41, 42, 43, 44\n*SURFACE, NAME=CUT\n5, S2
{STEEL}*BOUNDARY\nROOT, 1, 3
"""
SECTION = "*STEP\n*STATIC\n*CLOAD\nTIP, 3, 25.\n*SECTION PRINT, SURFACE=CUT, NAME=A\nSOF\n*END STEP\n"
MODES = "*STEP\n*FREQUENCY, STORAGE=YES\n2\n*END STEP\n"
SECTOR = f"""*NODE, NSET=ALL
{{% for r in (20, 30, 40) %}}
{{% set first = 4 * loop.index0 %}}
{{% for x, y, z in ((r, 0, 0), (r, 0, 2), (r * 0.75 ** 0.5, r / 2, 0), (r * 0.75 ** 0.5, r / 2, 2)) %}}
{{{{ first + loop.index }}}}, {{{{ x }}}}, {{{{ y }}}}, {{{{ z }}}}
{{% endfor %}}
{{% endfor %}}
*ELEMENT, TYPE=C3D8, ELSET=BAR\n1, 1, 5, 7, 3, 2, 6, 8, 4\n2, 5, 9, 11, 7, 6, 10, 12, 8
*NSET, NSET=HUB\n1, 2, 3, 4\n*NSET, NSET=NL\n5, 6, 9, 10\n*NSET, NSET=NR\n7, 8, 11, 12
*SURFACE, NAME=L, TYPE=NODE\nNL\n*SURFACE, NAME=R, TYPE=NODE\nNR
*TIE, NAME=T, CYCLIC SYMMETRY\nL, R\n*CYCLIC SYMMETRY MODEL, N=12, TIE=T\n0., 0., 0., 0., 0., 1.
{STEEL}*BOUNDARY\nHUB, 1, 3
*STEP\n*FREQUENCY\n2\n*SELECT CYCLIC SYMMETRY MODES, NMIN=0, NMAX=2
*NODE FILE\nU\n*NODE PRINT, NSET=NL\nU\n*END STEP
"""


def test_the_forces_in_a_section_follow_from_statics(tmp_path):
    results = solved(tmp_path, CANTILEVER + SECTION)
    expected = {"fz": 100, "shear_force": 100, "my": -5000, "bending_moment": 5000, "my_origin": -10000}
    expected |= {"area": 100, "cx": 50, "nx": 1, "3": 100, "5": -10000, "MAGNITUDE": 100}
    for name, each in expected.items():
        assert value(results, table="statistics", set="cut", component=name) == pytest.approx(each, rel=1e-4)
    assert "about the origin" in extract(results, Output(table="statistics", component="5"), {})[1]


def test_sections_that_calculix_gets_wrong_are_refused(tmp_path):
    turned = CANTILEVER.replace(
        "*SOLID SECTION,", "*ORIENTATION, NAME=O\n0., 1., 0., 0., 0., 1.\n*SOLID SECTION, ORIENTATION=O,"
    )
    local = solved(tmp_path, turned + SECTION.replace("*END", "*EL FILE, GLOBAL=NO\nS\n*END"))
    with pytest.raises(SolveError, match="GLOBAL=NO"):
        value(local, table="statistics", component="fz")
    plate = "*NODE\n1, 0, 0\n2, 9, 0\n3, 9, 9\n4, 0, 9\n*ELEMENT, TYPE=CPS4, ELSET=BAR\n1, 1, 2, 3, 4\n"
    plate += f"*NSET, NSET=TIP\n2, 3\n*SURFACE, NAME=CUT\n1, S2\n{STEEL}1.\n*BOUNDARY\n1, 1, 2\n4, 1, 1\n"
    with pytest.raises(SolveError, match="half the face"):
        value(
            solved(tmp_path, plate + SECTION.replace("TIP, 3", "TIP, 1")), table="statistics", component="fx"
        )


def test_complex_frequencies_without_rotation_are_the_real_ones(tmp_path):
    spin = "*STEP\n*STATIC\n*DLOAD\nBAR, CENTRIF, 1., 0., 0., 0., 0., 0., 1.\n*END STEP\n"
    coriolis = "*STEP\n*COMPLEX FREQUENCY, CORIOLIS\n2\n*END STEP\n"
    results = solved(tmp_path, CANTILEVER + spin + (MODES + coriolis).replace("*STEP", "*STEP, PERTURBATION"))
    real = value(results, table="frequencies", mode=1, step=2)
    assert value(results, table="frequencies", mode=1) == pytest.approx(real, rel=1e-5)
    assert value(results, table="frequencies", mode=1, component="omega") == pytest.approx(
        2 * math.pi * real, rel=1e-5
    )


def test_each_nodal_diameter_has_its_own_modes(tmp_path):
    later = "*STEP\n*FREQUENCY\n2\n*SELECT CYCLIC SYMMETRY MODES, NMIN=3, NMAX=4\n*END STEP\n"
    results, first = solved(tmp_path, SECTOR + later), {"mode": 1, "step": 1}
    # The frequencies are those that plain ccx 2.20 prints.
    for diameter, expected in enumerate([13764.8, 12805.9, 11786.6]):
        keys = {"nodal_diameter": diameter, **first}
        assert value(results, table="frequencies", **keys) == pytest.approx(expected, rel=1e-5)
        printed = value(results, table="displacements", component="vz", node=9, part="real", **keys)
        assert value(results, field="DISP", component="D3", node=9, **keys) == pytest.approx(
            printed, rel=1e-4
        )
    assert value(results, table="frequencies", reduce="min", **first) == pytest.approx(11786.6, rel=1e-5)
    for source in ({"table": "frequencies"}, {"table": "displacements"}, {"field": "DISP"}):
        with pytest.raises(SolveError, match="Say which with nodal_diameter"):
            value(results, **source, **first)
    with pytest.raises(SolveError, match="it has 3, 4"):
        value(results, table="frequencies", mode=1, nodal_diameter=2)


def test_the_tables_of_a_harmonic_response_agree_with_its_fields(tmp_path):
    """The first frequency, 1, is also the total time of the static step after it."""
    asked = "*CLOAD\nTIP, 3, 1.\n*NODE PRINT, NSET=TIP\nU\n*NODE FILE\nU\n*END STEP\n"
    harmonic = "*STEP\n*STEADY STATE DYNAMICS\n1., 700., 3\n*MODAL DAMPING\n1, 2, 0.05\n" + asked
    results = solved(tmp_path, CANTILEVER + MODES + harmonic + "*STEP\n*STATIC\n" + asked)
    table, field = {"table": "displacements", "component": "vz", "node": 41}, {"component": "D3", "node": 41}
    for part, name in (("real", "DISP"), ("imaginary", "DISPI")):
        for increment in (1, 3):
            keys = {"step": 2, "increment": increment}
            expected = value(results, field=name, **field, **keys)
            assert value(results, part=part, **table, **keys) == pytest.approx(expected, rel=1e-4)
    assert value(results, **table) == pytest.approx(value(results, field="DISP", **field), rel=1e-4)
    with pytest.raises(SolveError, match="are complex"):
        value(results, step=2, increment=1, **table)


def test_two_modal_dynamic_steps_are_told_apart(tmp_path):
    step = "*STEP\n*MODAL DYNAMIC\n1e-4, 3e-4\n*CLOAD\nTIP, 3, 1.\n"
    step += "*NODE PRINT, NSET=TIP\nU\n*NODE FILE\nU\n*END STEP\n"
    results = solved(tmp_path, CANTILEVER + MODES + step + step)
    for number in (2, 3):
        assert value(results, table="displacements", component="vz", node=41, step=number) == pytest.approx(
            value(results, field="DISP", component="D3", node=41, step=number), rel=1e-4
        )


@pytest.mark.parametrize("name", ["5", "Stütze 1", "Ab" * 39])
def test_a_node_set_and_an_element_set_of_any_one_name(tmp_path, name):
    sets = f"*NSET, NSET={name}\n9, 10\n*ELSET, ELSET={name}\n2\n"
    deck = BAR.replace(MESH, MESH + sets).replace("*END STEP", "*EL PRINT, ELSET=BAR\nEVOL\n*END STEP")
    results = solved(tmp_path, deck)
    # Hooke's law: the end moves by 0.05, and node 5 by half as much.
    assert value(results, field="DISP", component="D1", set=name, reduce="min") == pytest.approx(0.05)
    assert value(results, table="displacements", component="vx", set=name, reduce="sum") == pytest.approx(0.1)
    assert value(results, table="volume", set=name) == pytest.approx(10)


def test_sensitivities_and_flow_headers_are_no_damage(tmp_path):
    material = MATERIAL.replace(
        "*SOLID SECTION,", "*ORIENTATION, NAME=O\n1., 0.2, 0., 0., 1., 0.\n*SOLID SECTION, ORIENTATION=O,"
    )
    steps = MODES.replace("*END", "*NODE FILE\nU\n*END")
    steps += "*STEP\n*SENSITIVITY\n*DESIGN RESPONSE, NAME=R\nEIGENFREQUENCY\n*NODE FILE\nSEN\n*END STEP\n"
    results = solved(tmp_path, MESH + material + "*DESIGN VARIABLES, TYPE=ORIENTATION\n" + SUPPORTS + steps)
    assert [block.step for block in results.frd.blocks] == [1, 1, 2, 2, 2, 2, 2, 2]
    assert value(results, table="frequencies", mode=1) == pytest.approx(results.frd.blocks[0].value, rel=1e-6)

    mesh, block = results.frd.path.read_text().split("    1PSTEP")[:2]
    path = tmp_path / "other.frd"
    flow = f"    1PSTEP{1:26}\n" + block[block.index("  100CL") :]
    path.write_text(mesh + flow + " 9999\n")
    assert FrdFile(path).read("DISP", step=1).values.shape == (12, 3)
    path.write_text(mesh + flow + flow + " 9999\n")
    with pytest.raises(FrdError, match="appears twice"):
        FrdFile(path)
