"""Outputs of real solves, against closed forms."""

import math
import shutil

import numpy as np
import pytest

from orchestrator.base.errors import SolveError
from orchestrator.base.user_functions import Function
from orchestrator.ccx.deck.source import Source
from orchestrator.ccx.frd.file import Elements, NodalResult
from orchestrator.ccx.output_spec import Output
from orchestrator.ccx.own_decks.outputs.extraction import extract
from orchestrator.ccx.own_decks.outputs.interpolation import locate, reference
from orchestrator.ccx.own_decks.solved import solve
from tests.ccx.bars import BAR, MATERIAL, MESH, STEP, SUPPORTS


def solved(folder, text):
    (folder / "deck.j2").write_text(text)
    return solve(Source(folder / "deck.j2").render({"force": 100})[0], shutil.which("ccx"), folder)[0]


def value(results, **keys):
    return extract(results, Output(**keys), {})[0]


@pytest.fixture(scope="module")
def bar(tmp_path_factory):
    """Step 1 pulls with 100, step 2 finds modes, step 3 pushes with 0.3 in two increments."""
    modes = "*STEP\n*FREQUENCY\n3\n*END STEP\n"
    push = "*STEP, NLGEOM\n*STATIC, DIRECT\n0.5, 1.\n*CLOAD\nEND, 1, -0.075\n*END STEP\n"
    return solved(tmp_path_factory.mktemp("bar"), BAR + modes + push)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        # Hooke's law: the stress is 50, the strain 0.005, and the lateral strain -0.00125.
        ({"field": "stress", "component": "mises", "reduce": "max"}, 50),
        ({"field": "TOSTRAIN", "component": "P3", "reduce": "mean"}, -0.00125),
        ({"field": "DISP", "component": "D2", "reduce": "absmax"}, 0.0025),
        ({"field": "DISP", "component": "D1", "set": "end", "reduce": "min"}, 0.05),
        ({"field": "DISP", "component": "D1", "node": 5}, 0.025),
        ({"field": "DISP", "component": "MAGNITUDE", "at": [7, 1.0, 0]}, math.hypot(0.035, 0.00125)),
        ({"field": "DISP", "component": "D1", "path": [[0, 0], [10, 0]], "reduce": "integral"}, 0.25),
        ({"field": "DISP", "component": "D1", "path": [[0, 0], [8, 0], [8, 2]], "reduce": "mean"}, 0.024),
        ({"field": "FORC", "component": "F1", "set": "FOOT", "reduce": "sum"}, -100),
        ({"table": "total force", "component": "fx"}, -100),
        ({"table": "displacements", "component": "vx", "node": 9}, 0.05),
        ({"table": "stresses", "component": "P1", "element": 2, "reduce": "min"}, 50),
    ],
)
def test_the_first_step(bar, keys, expected):
    assert value(bar, step=1, **keys) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("source", [{"field": "STRESS"}, {"table": "stresses"}])
def test_the_last_step_and_increment_are_the_default_and_modes_must_be_named(bar, source):
    keys = {**source, "component": "SXX", "reduce": "mean"}
    assert value(bar, **keys) == pytest.approx(-0.15, rel=1e-3)
    # Half-way through the step the load is half-way between the old and the new.
    assert value(bar, increment=1, **keys) == pytest.approx((50 - 0.15) / 2, rel=0.01)
    with pytest.raises(SolveError, match="mode = 1"):
        value(bar, step=2, **keys)
    assert math.isfinite(value(bar, step=2, mode=3, **keys))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"field": "STRESS", "component": "SXX"}, "12 values. Add a key such as reduce"),
        ({"field": "STRESS", "component": "SXXX"}, "Did you mean 'SXX'"),
        ({"field": "STRESS"}, "name a component"),
        ({"field": "TOSTRAIN", "component": "MISES"}, "no component 'MISES'"),
        ({"field": "NDTEMP"}, "no NDTEMP in step 3"),
        ({"field": "DISP", "step": 4}, "no step 4"),
        ({"field": "DISP", "set": "ENT"}, "Did you mean 'END'"),
        ({"field": "DISP", "at": [5, 2.1, 0]}, "outside the mesh"),
        ({"table": "displacements", "set": "FOOT"}, "has no node 1"),
        ({"table": "total force", "set": "END"}, "only for FOOT"),
        ({"table": "stress"}, "Did you mean 'stresses'"),
        ({"table": "frequencies", "mode": 4}, "no mode 4"),
    ],
)
def test_an_output_in_doubt_is_an_error(bar, keys, cause):
    with pytest.raises(SolveError, match=cause):
        value(bar, **keys)


@pytest.mark.parametrize("modes", [1, 2])
@pytest.mark.parametrize("kind", ["FREQUENCY", "BUCKLE"])
def test_the_tables_of_a_static_step_after_modes_are_not_taken_for_a_mode(tmp_path, kind, modes):
    eigen = f"*STEP\n*{kind}\n{modes}\n" + "*CLOAD\nEND, 1, -5.\n" * (kind == "BUCKLE") + "*END STEP\n"
    results = solved(tmp_path, BAR + eigen + STEP.replace("/ 4", "/ 2") + STEP.replace("/ 4", ""))
    for source in ({"table": "displacements", "component": "vx"}, {"field": "DISP", "component": "D1"}):
        moved = [value(results, **source, node=9, step=step) for step in (1, 3, 4)]
        assert moved == pytest.approx([0.05, 0.1, 0.2])
    assert value(results, table="displacements", component="vz", node=9, step=2, mode=modes) == pytest.approx(
        value(results, field="DISP", component="D3", node=9, step=2, mode=modes), rel=1e-4
    )


def test_a_function_reads_what_an_output_can(bar):
    source = """
def strain(case):
    moved = case.samples(field="DISP", component="D1", set="END", step=1)
    return moved.values[0] / moved.xyz[0, 0] * case.parameters["scale"]
def nothing(case):
    case.value(field="DISP", component="D1", at=(1, 1))
def wrong(case):
    return case.parameters["absent"]
"""
    assert extract(bar, Function("own.py", "strain", source), {"scale": 2})[0] == pytest.approx(0.01)
    for name, cause in (("nothing", "None, which is not one finite"), ("wrong", "line 8: KeyError")):
        with pytest.raises(SolveError, match=cause):
            extract(bar, Function("own.py", name, source), {})


def test_both_files_give_each_shear_component_by_its_name(tmp_path):
    # u = 0.001 y + 0.003 z and v = 0.002 z, with G = 4000: tau_xy = 4, tau_yz = 8, tau_zx = 12.
    moved = """*STEP\n*STATIC\n*BOUNDARY\nALL, 3, 3
{% for n in range(12) %}
{% set y, z = ((0, 0), (2, 0), (2, 1), (0, 1))[n % 4] %}
{{ n + 1 }}, 1, 1, {{ 0.001 * y + 0.003 * z }}
{{ n + 1 }}, 2, 2, {{ 0.002 * z }}
{% endfor %}
*EL FILE\nS\n*EL PRINT, ELSET=BAR\nS\n*END STEP\n"""
    results = solved(tmp_path, MESH + MATERIAL + moved)
    # The principal stresses are the roots of s**3 - J2 s - J3.
    largest = np.roots([1, 0, -(16 + 64 + 144), -2 * 4 * 8 * 12]).max()
    expected = {"SXY": 4, "SYZ": 8, "SZX": 12, "SXZ": 12, "MISES": math.sqrt(3 * 224), "P1": largest}
    for source in ({"field": "STRESS"}, {"table": "stresses"}):
        for name, each in expected.items():
            assert value(results, **source, component=name, reduce="max") == pytest.approx(each, rel=1e-4)


def test_the_frequency_and_buckling_load_of_a_cantilever(tmp_path):
    deck = """*NODE, NSET=ALL
{% for i in range(21) %}
{{ i + 1 }}, {{ 5 * i }}, 0, 0
{% endfor %}
*ELEMENT, TYPE=B32R, ELSET=BAR
{% for i in range(1, 21, 2) %}
{{ i }}, {{ i }}, {{ i + 1 }}, {{ i + 2 }}
{% endfor %}
*MATERIAL, NAME=M\n*ELASTIC\n10000., 0.\n*DENSITY\n1.e-9
*BEAM SECTION, ELSET=BAR, MATERIAL=M, SECTION=RECT\n1., 2.\n0., 0., 1.
*BOUNDARY\n1, 1, 6
*STEP\n*FREQUENCY\n2\n*END STEP
*STEP\n*BUCKLE\n2\n*CLOAD\n21, 1, -0.1\n*END STEP
"""
    results, stiffness = solved(tmp_path, deck), 10000 * 2 / 12
    # Euler-Bernoulli: the first mode of a cantilever, and Euler's first case.
    frequency = 1.8751**2 / (2 * math.pi) * math.sqrt(stiffness / 2e-9) / 100**2
    assert value(results, table="frequencies", mode=1) == pytest.approx(frequency, rel=0.005)
    euler = math.pi**2 * stiffness / 200**2
    assert value(results, table="buckling factors", mode=1) == pytest.approx(euler / 0.1, rel=0.005)


def test_values_that_are_not_what_they_seem_carry_a_note(tmp_path):
    turned = """*ELSET, ELSET=ONE\n1\n*ELSET, ELSET=TWO\n2\n*ORIENTATION, NAME=O\n0., 1., 0., -1., 0., 0.
*MATERIAL, NAME=HARD\n*ELASTIC\n90000., 0.25\n*SOLID SECTION, ELSET=TWO, MATERIAL=HARD, ORIENTATION=O\n"""
    results = solved(tmp_path, MESH + turned + MATERIAL.replace("=BAR", "=ONE") + SUPPORTS + STEP)
    for keys, note in [
        ({"field": "STRESS", "component": "SYY", "node": 5}, "two materials"),
        ({"field": "STRESS", "component": "SYY", "at": [6, 1]}, "two materials"),
        ({"table": "stresses", "component": "sxx", "reduce": "max"}, "local axes"),
        ({"field": "FORC", "component": "F1", "reduce": "sum"}, "include the loads"),
    ]:
        assert note in extract(results, Output(**keys), {})[1]
    assert extract(results, Output(field="STRESS", component="SYY", node=1), {})[1] == ""


@pytest.mark.parametrize(
    "shape",
    [
        "line2",
        "line3",
        "tri3",
        "tri6",
        "quad4",
        "quad8",
        "tet4",
        "tet10",
        "wedge6",
        "wedge15",
        "hex8",
        "hex20",
    ],
)
def test_interpolation_is_exact_for_the_degree_of_each_element(shape):
    element, random = reference(shape), np.random.default_rng(1)
    axes = (np.eye(3) + 0.3 * random.random((3, 3)))[: element.nodes.shape[1]]
    places, point = element.nodes @ axes, np.array([0.2, 0.3, 0.1])[: len(axes)] @ axes
    ids = np.arange(len(places)) + 1
    group = Elements(shape, ids[:1], ids[:1], ids[None])
    ((_, weights),) = locate(point[None], NodalResult(ids, ("X", "Y", "Z"), places), [group])
    degree = 1 if shape in ("line2", "tri3", "quad4", "tet4", "wedge6", "hex8") else 2
    assert weights @ (places @ [1, 2, 3]) ** degree == pytest.approx((point @ [1, 2, 3]) ** degree)


@pytest.mark.parametrize(
    ("kind", "corners", "edges"),
    [
        ("C3D10", [(0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 0, 2)], "01 12 20 03 13 23"),
        (
            "C3D15",
            [(x, y, z) for z in (0, 2) for x, y in ((0, 0), (2, 0), (0, 2))],
            "01 12 20 34 45 53 03 14 25",
        ),
    ],
)
def test_the_node_order_of_the_frd_file(tmp_path, kind, corners, edges):
    """The edges are in the order of the deck, which the file does not keep."""
    places = [*corners, *(np.mean([corners[int(at)] for at in edge], axis=0) for edge in edges.split())]
    lines = ["*NODE, NSET=ALL", *(f"{n}, {x}, {y}, {z}" for n, (x, y, z) in enumerate(places, start=1))]
    lines += [f"*ELEMENT, TYPE={kind}, ELSET=BAR", ",".join(map(str, [1, *range(1, len(places) + 1)]))]
    lines += [MATERIAL, "*STEP\n*STATIC\n*BOUNDARY\nALL, 2, 3"]
    lines += [f"{n}, 1, 1, {0.01 * (x * x + y * z)}" for n, (x, y, z) in enumerate(places, start=1)]
    results = solved(tmp_path, "\n".join([*lines, "*NODE FILE\nU\n*END STEP\n"]))
    assert value(results, field="DISP", component="D1", at=[0.5, 0.4, 0.7]) == pytest.approx(0.0053)
