"""Reactions and totals of real solves, against equilibrium and closed forms."""

import math

import numpy as np
import pytest

from orchestrator.base.errors import SolveError
from orchestrator.base.user_functions import Function
from orchestrator.ccx.output_spec import Output
from orchestrator.ccx.own_decks.outputs.extraction import extract
from orchestrator.ccx.own_decks.outputs.interpolation import reference
from orchestrator.ccx.own_decks.outputs.reactions import applied_forces, held
from tests.ccx.bars import MATERIAL, MESH
from tests.ccx.test_outputs import solved

CLAMPED = MESH + MATERIAL + "*BOUNDARY\nFOOT, 1, 3\n"
FORCES = "*NODE FILE\nRF\n*NODE PRINT, NSET=FOOT, TOTALS=YES\nRF\n"
GRAVITY = "*DLOAD\nBAR, GRAV, 1.e9, 0., 0., -1.\n"  # The bar weighs 20.
INCLUDED = "include the loads"


def step(cards, options=""):
    return f"*STEP{options}\n*STATIC\n{cards}*END STEP\n"


def answer(results, **keys):
    return extract(results, Output(**keys), {})


def reactions(results, **keys):
    """The reaction along z, in each way that a user can ask for it."""
    return [
        answer(results, table="total force", component="fz", **keys),
        answer(results, table="forces", component="fz", set="FOOT", reduce="sum", **keys),
        answer(results, field="FORC", component="F3", set="FOOT", reduce="sum", **keys),
    ]


def test_a_reaction_balances_all_loads_also_those_of_earlier_steps(tmp_path):
    top = "*SURFACE, NAME=TOP\nBAR, S5\n"  # 10 x 2
    steps = [
        (GRAVITY + FORCES, 20),
        ("*CLOAD\n1, 3, -3.\n1, 3, -1.\n9, 3, -2.\n", 26),
        ("*DLOAD\nBAR, P5, 0.5\n*CLOAD\n1, 3, -1.\n", 33),
        ("*DSLOAD\nTOP, P, 1.\n", 43),
        ("*DLOAD, OP=NEW\n", 3),
        ("*CLOAD, OP=NEW\n9, 3, -2.\n", 2),
    ]
    results = solved(tmp_path, CLAMPED + top + "".join(step(cards) for cards, _ in steps))
    for number, (_, load) in enumerate(steps, start=1):
        for value, note in reactions(results, step=number):
            assert value == pytest.approx(load, rel=1e-4)
            assert ("whole reaction" in note) == (number < 6)
    # No load acts along x, and the force at a free node is its load.
    assert answer(results, table="total force", component="fx", step=1)[1] == ""
    value, note = answer(results, field="FORC", component="F3", node=9)
    assert value == pytest.approx(-2)
    assert INCLUDED in note
    source = "def f(case):\n    return case.samples(table='forces', component='fz', step=1).values.sum()"
    assert extract(results, Function("own.py", "f", source), {})[0] == pytest.approx(20)


@pytest.mark.parametrize(
    ("later", "load"),
    [
        (GRAVITY, 20),
        (GRAVITY + GRAVITY, 40),
        ("*DLOAD\nBAR, GRAV, 1.e9, 1.e-6, 0., -1.\n", 20),
        ("*DLOAD\nBAR, GRAV, 3.e9, 0., 0., 1.\n", -40),
        ("*DLOAD\nTWICE, GRAV, 1.e9, 0., 0., -1.\n", 40),
        ("*DLOAD\nTOP, P2, 1.\n", 40),  # The face of the surface counts, not that of the label.
    ],
)
def test_which_later_load_replaces_gravity_and_which_is_added(tmp_path, later, load):
    sets = "*ELSET, ELSET=TWICE\n1, 2, 1\n*SURFACE, NAME=TOP\nBAR, S5\n"
    results = solved(tmp_path, CLAMPED + sets + step(GRAVITY + FORCES) + step(later))
    assert answer(results, table="total force", component="fz")[0] == pytest.approx(load, rel=1e-4)


def test_only_the_first_boundary_card_of_a_step_can_remove_supports(tmp_path):
    cards = "*BOUNDARY\n9, 2, 2\n*BOUNDARY, OP=NEW\n10, 2, 2\n" + GRAVITY + FORCES
    results = solved(tmp_path, CLAMPED + step(cards))
    assert answer(results, table="total force", component="fz")[0] == pytest.approx(20, rel=1e-4)


@pytest.mark.parametrize(
    "steps",
    [
        step("*DLOAD\nBAR, CENTRIF, 1.e9, 0., 0., -9., 0., 1., 0.\n" + FORCES) + step(""),
        step("*CLOAD, AMPLITUDE=HALF\n1, 3, 1.\n9, 3, 1.\n" + FORCES),
        step("*DLOAD\nBAR, P5, 0.01\n" + FORCES, ", NLGEOM"),
    ],
)
def test_a_load_of_unknown_size_at_a_support_gives_a_note(tmp_path, steps):
    results = solved(tmp_path, CLAMPED + "*AMPLITUDE, NAME=HALF\n0., 0.5, 1., 0.5\n" + steps)
    assert all(INCLUDED in note for _, note in reactions(results))


@pytest.mark.parametrize(
    ("kind", "shape", "faces"),
    [
        ("C3D4", "tet4", 4),
        ("C3D10", "tet10", 4),
        ("C3D6", "wedge6", 5),
        ("C3D15", "wedge15", 5),
        ("C3D8", "hex8", 6),
        ("C3D8R", "hex8", 6),
        ("C3D20", "hex20", 6),
        ("C3D20R", "hex20", 6),
        ("CPS3", "tri3", 3),
        ("CPS6", "tri6", 3),
        ("CPE4", "quad4", 4),
        ("CPS8", "quad8", 4),
        ("CAX8", "quad8", 4),
    ],
)
def test_nodal_loads_are_those_of_calculix(tmp_path, kind, shape, faces):
    """One skew element. The force that CalculiX gives in a free direction is the load."""
    local = reference(shape).nodes
    size, count = local.shape[1], len(local)
    places = local @ (np.eye(size) + 0.3 * np.random.default_rng(1).random((size, size))) + 2
    order = list(range(1, count + 1))
    if shape in ("hex20", "wedge15"):  # A deck has the upper middle nodes before the upright ones.
        side = count // 5
        order = order[: 3 * side] + order[4 * side :] + order[3 * side : 4 * side]
    lines = [
        "*NODE, NSET=ALL",
        *(f"{n}, " + ", ".join(f"{x:.9f}" for x in xyz) for n, xyz in enumerate(places, 1)),
    ]
    lines += [f"*ELEMENT, TYPE={kind}, ELSET=BAR", "1, " + ", ".join(map(str, order[:15])) + ","]
    lines += [", ".join(map(str, order[15:])), MATERIAL + ("3." if kind.startswith("CP") else "")]
    if size == 2:
        lines += ["*BOUNDARY\n1, 1, 2\n2, 2, 2"]
    else:  # Springs, for one solid with few integration points can deform without strain.
        for axis in (1, 2, 3):
            lines += [f"*ELEMENT, TYPE=SPRING1, ELSET=S{axis}", *(f"{100 * axis + n}, {n}" for n in order)]
            lines += [f"*SPRING, ELSET=S{axis}\n{axis}\n1000."]
    loads = "".join(f"1, P{face}, {face**2}.\n" for face in range(1, faces + 1))
    lines += [step(f"*DLOAD\nBAR, GRAV, 9.e9, 0., -2., 0.\n{loads}*NODE PRINT, NSET=ALL\nRF\n")]
    results = solved(tmp_path, "\n".join(filter(None, lines)).replace("\n\n", "\n"))
    (printed,) = (each.table for each in results.tables)
    expected = printed.values * (180 if kind == "CAX8" else 1)
    found = applied_forces(results.deck, 1, printed.ids, at_end=True)
    free = ~held(results.deck, 1, printed.ids)
    if kind == "CAX8":  # The radial force of the sector also holds a part of the hoop force.
        free[:, 0] = False
    assert found[free] == pytest.approx(expected[free], abs=1e-3 * np.abs(found).max())


def test_a_support_that_holds_others_through_an_equation_gives_a_note(tmp_path):
    supports = "*NSET, NSET=THREE\n1, 2, 3\n*BOUNDARY\nTHREE, 1, 3\n*EQUATION\n2\n4, 1, 1., 1, 1, -1.\n"
    results = solved(tmp_path, MESH + MATERIAL + supports + step("*CLOAD\nEND, 1, 25.\n" + FORCES))
    assert "*EQUATION" in answer(results, field="FORC", component="F1", set="THREE", reduce="sum")[1]
    assert answer(results, table="total force", component="fx") == (pytest.approx(-100), "")


def test_a_last_table_with_a_repeated_element_is_complete(tmp_path):
    prints = "*CLOAD\nEND, 1, 25.\n*EL PRINT, ELSET=BOTH\nEVOL\n"
    results = solved(tmp_path, CLAMPED + "*ELSET, ELSET=BOTH\nBAR, 1\n" + step(prints))
    assert answer(results, table="volume", reduce="sum") == (pytest.approx(20), "")


def test_a_node_or_element_that_is_listed_twice_counts_once(tmp_path):
    sets = "*NSET, NSET=TWICE\nFOOT, 1\n*NSET, NSET=ONLY\n1, 1, 2, 3, 4\n*ELSET, ELSET=BOTH\nBAR, 1\n"
    prints = """*CLOAD\nEND, 1, 25.\n*NODE PRINT, NSET=TWICE, TOTALS=YES\nRF
*NODE PRINT, NSET=ONLY, TOTALS=ONLY\nRF\n*EL PRINT, ELSET=BOTH, TOTALS=YES\nS, EVOL\n"""
    results = solved(tmp_path, CLAMPED + sets + step(prints))
    for keys, expected in [
        ({"table": "total force", "component": "fx", "set": "TWICE"}, -100),
        ({"table": "forces", "component": "fx", "reduce": "sum"}, -100),
        ({"table": "forces", "component": "fx", "node": 1}, -25),
        ({"table": "total volume"}, 20),
        ({"table": "volume", "reduce": "sum"}, 20),
        ({"table": "stresses", "component": "sxx", "reduce": "sum"}, 16 * 50),
    ]:
        assert answer(results, **keys) == (pytest.approx(expected, rel=1e-5), "")
    with pytest.raises(SolveError, match="lists node 1 more than once"):
        answer(results, table="total force", component="fx", set="ONLY")


CONDUCTING = MATERIAL.replace("*DENSITY", "*CONDUCTIVITY\n2.\n*DENSITY")
RING = f"""*NODE, NSET=ALL\n1, 10, 0\n2, 20, 0\n3, 20, 10\n4, 10, 10
*ELEMENT, TYPE=CAX4, ELSET=BAR\n1, 1, 2, 3, 4\n*NSET, NSET=FOOT\n1, 2
{CONDUCTING}"""
AREA = math.pi * (20**2 - 10**2)


@pytest.mark.parametrize("output", ["2D", "3D"])
def test_totals_of_axisymmetric_elements_are_for_the_full_ring(tmp_path, output):
    cards = f"""*DLOAD\n1, P3, -2.\n*NODE FILE, OUTPUT={output}\nRF\n*NODE PRINT, NSET=FOOT, TOTALS=YES\nRF
*EL PRINT, ELSET=BAR, TOTALS=YES\nEVOL, ELSE, EMAS, S\n"""
    results = solved(tmp_path, RING + "*BOUNDARY\nFOOT, 2, 2\n" + step(cards))
    for keys, expected in [
        ({"table": "total force", "component": "fy"}, -2 * AREA),
        ({"table": "forces", "component": "fy", "reduce": "sum"}, -2 * AREA),
        ({"table": "total volume"}, 10 * AREA),
        ({"table": "total mass"}, 1e-8 * AREA),
        ({"table": "mass", "component": "mass"}, 1e-8 * AREA),
        ({"table": "total internal energy"}, 2**2 / (2 * 10000) * 10 * AREA),
        ({"table": "stresses", "component": "syy", "reduce": "mean"}, 2),
    ]:
        assert answer(results, **keys)[0] == pytest.approx(expected, rel=1e-3)
    source = """def f(case):
    forces = case.samples(field="FORC", component="F2")
    return forces.values[forces.xyz[:, 1] < 1].sum()"""
    assert extract(results, Function("own.py", "f", source), {})[0] == pytest.approx(-2 * AREA, rel=1e-3)
    with pytest.raises(SolveError, match="thin sector"):
        answer(results, table="center of gravity", component="1")


def test_the_heat_through_a_ring(tmp_path):
    heat = """*STEP\n*HEAT TRANSFER, STEADY STATE\n1., 1.\n*BOUNDARY\nFOOT, 11, 11, 0.\n*DFLUX\n1, S3, 3.
*NODE FILE\nRFL\n*NODE PRINT, NSET=FOOT, TOTALS=ONLY\nRFL\n*END STEP\n"""
    results = solved(tmp_path, RING + "*INITIAL CONDITIONS, TYPE=TEMPERATURE\nALL, 0.\n" + heat)
    for keys in ({"table": "total heat generation"}, {"field": "RFL", "set": "FOOT", "reduce": "sum"}):
        value, note = answer(results, **keys)
        assert value == pytest.approx(-3 * AREA, rel=1e-3)
        assert "applied" not in note
    assert "heat applied" in answer(results, field="RFL", node=3)[1]
