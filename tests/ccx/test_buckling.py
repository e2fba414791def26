"""Buckling factors of a steel cantilever column, 1000 x 10 x 10, against Euler.

The closed forms are those of Timoshenko and Gere, Theory of Elastic Stability, chapter 2.
"""

import math
import shutil

import numpy as np
import pytest

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.output_spec import Output
from orchestrator.ccx.own_decks.outputs.extraction import extract
from orchestrator.ccx.own_decks.solved import solve

LENGTH, AREA, MODULUS, COUNT = 1000, 100, 210000, 20
STIFFNESS = MODULUS * 10**4 / 12
EULER = math.pi**2 * STIFFNESS / (2 * LENGTH) ** 2  # 431.8 N
SOLID = "*SOLID SECTION, ELSET=COLUMN, MATERIAL=STEEL"
# Per element: the nodes of a cross-section, the cross-sections it spans, its nodes, section, last direction.
ELEMENTS = {
    "C3D8I": ([(0, 0), (10, 0), (10, 10), (0, 10)], 1, range(8), SOLID, 3),
    "B31": ([(0, 0)], 1, (0, 1), "*BEAM SECTION, ELSET=COLUMN, MATERIAL=STEEL, SECTION=RECT\n10., 10.", 6),
    "S4": ([(0, 0), (10, 0)], 1, (0, 2, 3, 1), "*SHELL SECTION, ELSET=COLUMN, MATERIAL=STEEL\n10.", 6),
    "CPS8": ([(0, 0), (5, 0), (10, 0)], 2, (0, 6, 8, 2, 3, 7, 5, 1), SOLID + "\n10.", 2),
}
REQUESTS = "*NODE FILE\nU\n*NODE PRINT, NSET=TIP\nU\n*END STEP\n"


def column(kind="C3D8I"):
    places, span, order, section, last = ELEMENTS[kind]
    size = len(places)
    lines = ["*NODE"]
    for at in range(COUNT + 1):
        lines += [f"{at * size + n}, {LENGTH * at / COUNT}, {y}, {z}" for n, (y, z) in enumerate(places, 1)]
    lines.append(f"*ELEMENT, TYPE={kind}, ELSET=COLUMN")
    for number, at in enumerate(range(0, COUNT, span), 1):
        lines.append(", ".join(map(str, [number, *(at * size + 1 + n for n in order)])))
    lines += [f"*NSET, NSET=ROOT, GENERATE\n1, {size}", "*NSET, NSET=TIP, GENERATE"]
    lines += [f"{COUNT * size + 1}, {COUNT * size + size}", "*MATERIAL, NAME=STEEL"]
    lines += [f"*ELASTIC\n{MODULUS}., 0.\n*DENSITY\n1.", section, f"*BOUNDARY\nROOT, 1, {last}\n"]
    return "\n".join(lines)


def push(force, kind="C3D8I"):
    return f"*CLOAD\nTIP, 1, {-force / len(ELEMENTS[kind][0]):.9e}\n"


def buckle(load, modes=1, option=""):
    return f"*STEP{option}\n*BUCKLE\n{modes}\n{load}{REQUESTS}"


def static(load):
    return f"*STEP\n*STATIC\n{load}{REQUESTS}"


def run(folder, text):
    return solve(Deck(text), shutil.which("ccx"), folder)


def factor(solved, mode=1, **keys):
    return extract(solved, Output(table="buckling factors", mode=mode, **keys), {})[0]


def near(value):
    return pytest.approx(value, rel=0.01)


@pytest.mark.parametrize(
    ("kind", "force"),
    [("C3D8I", 1e-7), ("C3D8I", 3000), ("C3D8I", 1e11), ("B31", 1e5), ("S4", 1e4), ("CPS8", 1e4)],
)
def test_the_lowest_factor_is_found_at_any_load(tmp_path, kind, force):
    solved, notes = run(tmp_path, column(kind) + buckle(push(force, kind)))
    assert factor(solved) * force == near(EULER)
    assert any("solved again" in note for note in notes)


def test_right_factors_stay_as_ccx_wrote_them(tmp_path):
    solved, notes = run(tmp_path, column() + buckle(push(100)))
    assert (factor(solved), notes) == (near(EULER / 100), [])


@pytest.mark.parametrize("card", ["*NODE FILE", "*NODE OUTPUT"])
def test_modes_and_static_state_belong_to_the_users_load(tmp_path, card):
    force = 1e4
    solved, _ = run(tmp_path, column() + buckle(push(force), modes=3).replace("*NODE FILE", card))
    factors = [factor(solved, mode) for mode in (1, 2, 3)]
    assert factors == near([EULER / force, EULER / force, 9 * EULER / force])
    shortening, first, *_ = blocks = [block for block in solved.frd.blocks if block.name == "DISP"]
    assert [block.value for block in blocks[1:]] == pytest.approx(factors, rel=1e-5)
    assert solved.read(shortening).values[-1, 0] == near(-force * LENGTH / (MODULUS * AREA))
    sway = np.hypot(*solved.read(first).values[::4, 1:3].T)
    assert sway / sway[-1] == pytest.approx(1 - np.cos(np.linspace(0, np.pi / 2, COUNT + 1)), abs=0.01)
    printed = extract(solved, Output(table="displacements", component="vy", node=81, mode=1), {})[0]
    assert printed == pytest.approx(solved.read(first).values[80, 1], rel=1e-4)


@pytest.mark.parametrize(
    ("load", "critical"),
    [
        ("*DLOAD\n20, P2, 100.\n", EULER / (100 * AREA)),
        ("*DLOAD\nCOLUMN, GRAV, 1., -1., 0., 0.\n", 7.837 * STIFFNESS / LENGTH**3 / AREA),
        ("*BOUNDARY\nTIP, 1, 1, -1.\n", 4 * EULER * LENGTH / (MODULUS * AREA)),  # The tip cannot turn.
    ],
)
def test_each_kind_of_load_is_scaled(tmp_path, load, critical):
    assert factor(run(tmp_path, column() + buckle(load))[0]) == near(critical)


def test_a_preload_and_the_other_steps_keep_their_size(tmp_path):
    steps = static(push(200)) + buckle(push(1e4), option=", PERTURBATION") + buckle(push(1e5))
    solved, _ = run(tmp_path, column() + steps + static(push(50)))
    assert factor(solved, step=2) == near((EULER - 200) / 1e4)
    assert factor(solved, step=3) == near(EULER / 1e5)
    tip = extract(solved, Output(field="DISP", component="D1", node=81, step=4), {})[0]
    assert tip == near(-50 * LENGTH / (MODULUS * AREA))


def test_a_displacement_of_an_earlier_step_is_part_of_the_load(tmp_path):
    solved, notes = run(tmp_path, column() + static("*BOUNDARY\nTIP, 1, 1, -1.\n") + buckle(""))
    assert factor(solved) == near(4 * EULER * LENGTH / (MODULUS * AREA))
    assert any("earlier *BOUNDARY" in note for note in notes)


def test_a_frequency_step_sets_that_displacement_back_to_zero(tmp_path):
    modes = "*STEP\n*FREQUENCY\n1\n*END STEP\n"
    rest = modes + buckle("*CLOAD\n41, 1, -250.\n42, 1, -250.\n43, 1, -250.\n44, 1, -250.\n")
    moved, notes = run(tmp_path / "moved", column() + static("*BOUNDARY\nTIP, 1, 1, -1.\n") + rest)
    held, _ = run(tmp_path / "held", column() + static("*BOUNDARY\nTIP, 1, 1\n") + rest)
    assert (factor(moved), notes) == (near(factor(held)), [])


def hinged(brace):
    return column().replace("*BOUNDARY\nROOT, 1, 3\n", f"{brace}\n*BOUNDARY\n1, 1, 3\n4, 1, 3\n")


def test_a_lone_mode_far_below_the_others_is_found(tmp_path):
    """A column on a hinge, whose tip is held by a soft bar of stiffness k = E A / l, sways at k L."""
    bar = "*NODE\n99, 1000., -100., 0.\n*ELEMENT, TYPE=T3D2, ELSET=BAR\n99, 99, 81\n*MATERIAL, NAME=SOFT\n"
    bar += "*ELASTIC\n0.1, 0.\n*SOLID SECTION, ELSET=BAR, MATERIAL=SOFT\n1.\n*BOUNDARY\n99, 1, 3"
    over_the_hinge = "*CLOAD\n81, 1, -50.\n84, 1, -50.\n"
    assert factor(run(tmp_path, hinged(bar) + buckle(over_the_hinge))[0]) == near(1e-3 * LENGTH / 100)


def test_a_spring_fails_the_case_only_where_the_factor_depends_on_it(tmp_path):
    """CalculiX 2.20 gives 2 k L for the hinged column."""
    spring = "*ELEMENT, TYPE=SPRING1, ELSET=SPRING\n99, 81\n*SPRING, ELSET=SPRING\n2\n1.e-3\n"
    with pytest.raises(SolveError, match="spring twice"):
        run(tmp_path, hinged(spring) + buckle(push(100)))
    assert factor(run(tmp_path, column() + spring + buckle(push(100)))[0]) == near(EULER / 100)


@pytest.mark.parametrize(
    ("kind", "steps", "cause"),
    [
        ("B31", buckle(push(-100, "B31")), "no size of its load buckles"),
        ("C3D8I", static(push(500)) + buckle(push(1), 2, ", PERTURBATION"), "preload"),
        ("C3D8I", buckle("*BOUNDARY\nTIP, 1, 1, -0.01\n", option=", PERTURBATION"), "Use forces"),
    ],
    ids=["tension", "buckled by the preload", "displacement in a perturbation"],
)
def test_what_cannot_be_confirmed_fails(tmp_path, kind, steps, cause):
    with pytest.raises(SolveError, match=f"cannot be confirmed.*{cause}"):
        run(tmp_path, column(kind) + steps)


def test_a_load_that_mostly_pulls_gets_a_note(tmp_path):
    load = push(-100) + "5, 1, -400.\n6, 1, -400.\n7, 1, -400.\n8, 1, -400.\n"
    assert any("opposite load" in note for note in run(tmp_path, column() + buckle(load))[1])
