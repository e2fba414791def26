"""Loads and constraints that CalculiX 2.20 drops, doubles or keeps without a word."""

import shutil

import pytest
from jinja2 import Template

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.own_decks.solved import check_deck, solve
from tests.ccx.bars import MATERIAL, MESH, SUPPORTS

BAR = Template(MESH).render() + "\n*NODE\n100, 10, 1, .5\n101, 10, 1, .5\n" + MATERIAL + SUPPORTS
BAR += "*SURFACE, NAME=TIP\n2, S2\n"
PLANE = "*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*ELEMENT,TYPE=CPS4,ELSET=BAR\n1,1,2,3,4\n"
COUPLING = "*COUPLING, REF NODE=100, SURFACE=TIP, CONSTRAINT NAME=C\n"
RIGID = "*RIGID BODY, NSET=END, REF NODE=100, ROT NODE=101\n"
MEAN = "*EQUATION\n5\n9,1,1.,10,1,1.,11,1,1.,12,1,1.\n100,1,-4.\n"
PULL, PRESSURE = "*CLOAD\nEND, 1, 25.", "*DSLOAD\nTIP, P, -50."
HEAT = "*HEAT TRANSFER, STEADY STATE"


def step(loads="", procedure="*STATIC", options=""):
    return f"*STEP{options}\n{procedure}\n{loads}\n*NODE PRINT, NSET=END\nU\n*END STEP\n"


@pytest.mark.parametrize(
    ("model", "loads", "cause"),
    [
        (BAR, "*CLOAD\n100, 1, 1.", "node 100 belongs to no element"),
        (BAR, "*BOUNDARY\n100, 1, 1, .1", "node 100 belongs to no element"),
        (BAR, "*TEMPERATURE\n100, 5.", "node 100 belongs to no element"),
        (BAR, "*CLOAD\nEND, 5, 1.", "has no rotation"),
        (BAR + RIGID, "*CLOAD\n100, 5, 1.", "ROT NODE"),
        (BAR + MEAN, "*CLOAD\n100, 2, 1.", "in direction 2"),
        (PLANE, "*CLOAD\n2, 3, 1.", "in direction 3"),
        (PLANE, "*DLOAD\nBAR, GRAV, 1., 0, 0, 1", "along z"),
        (BAR, "*DLOAD\n2, P, 1.", "takes no P"),
        (BAR, "*BOUNDARY\nEND, 3, 1", "lower than its first"),
        (BAR + "*NSET, NSET=X\n", "*CLOAD\nX, 1, 1.", "is empty"),
        (BAR + "*NSET, NSET=X\nEND, 9\n", "*CLOAD\nX, 1, 1.", "node 9 2 times"),
        (BAR + COUPLING + "*KINEMATIC\n", PULL, "names no direction"),
        (BAR + COUPLING + "*DISTRIBUTING\n1, 3\n", "*BOUNDARY\n100, 1, 1, .1", "only loads"),
        (PLANE + "*SURFACE,NAME=A\n1,S2\n*SURFACE,NAME=B\n1,S4\n*TIE,NAME=T\nA,B\n", "", "TYPE=NODE"),
        (BAR + "*NSET, NSET=X\n" + "1," * 17 + "\n", PULL, "which is 16"),
        (BAR + "*NSET, NSET=X, GENERATE\n9, 10, 1, 11, 12, 1\n", PULL, "which is 3"),
        (BAR + "*NSET, NSET=X\n9," + " " * 1316 + "10\n", PULL, "longer than 1319"),
        (BAR + "*NSET, NSET=X\n1 2\n", PULL, "read 1 2 as 12"),
        (BAR + "*AMPLITUDE, NAME=A\n0,0,1,1,2,1,3,1,4,2\n", PULL, "which is 8"),
        (BAR + "*EQUATION\n2\n9,1,1.,10,1,-1.,11,1,1.\n", PULL, "more terms"),
    ],
)
def test_a_load_or_link_that_would_go_wrong_is_refused(model, loads, cause):
    with pytest.raises(SolveError, match=cause):
        check_deck(Deck(model + step(loads)))


@pytest.mark.parametrize(
    "link", [MEAN, RIGID, COUPLING + "*KINEMATIC\n1, 3\n", COUPLING + "*DISTRIBUTING\n1, 3\n"]
)
def test_a_joined_node_is_not_loose(tmp_path, link):
    solved, notes = solve(Deck(BAR + link + step("*CLOAD\n100, 1, 100.")), shutil.which("ccx"), tmp_path)
    assert notes == []
    assert solved.tables[-1].table.values[:, 0].mean() == pytest.approx(0.05, rel=0.03)  # F L / (E A)


@pytest.mark.parametrize(
    ("rest", "note"),
    [
        (step(PULL + "\n*BOUNDARY\n100, 1, 3"), "holds nothing"),
        (step(PULL + "\n*BOUNDARY\nFOOT, 1, 6"), ""),
        (RIGID + step(PULL + "\n*BOUNDARY\n100, 2, 6"), "lets the body turn"),
        (MEAN + step(PULL), "restrains nothing"),
        ("*NSET, NSET=9\nEND\n" + step("*CLOAD\n9, 1, 1."), "not on the set"),
        (step("*CFLUX\nEND, 11, 1."), "this kind of step"),
        (step(procedure="*HEAT TRANSFER, FREQUENCY\n1") + step("*CFLUX\nEND, 11, 1.", "*MODAL DYNAMIC"), ""),
        (step(PULL) + step(), "earlier *CLOAD"),
        (step(PULL) + step("*CLOAD\n9,1,1.\n10,1,1.\n11,1,1.\n12,1,1."), ""),
        (step(PULL) + step(procedure="*BUCKLE\n1"), ""),
        (step(PULL, "*BUCKLE\n1") + step(), "earlier *CLOAD"),
        (step(PRESSURE) + step(options=", PERTURBATION"), "earlier *DSLOAD"),
        (step(PRESSURE) + step("*DLOAD, OP=NEW"), ""),
        (step(PRESSURE) + step("*DLOAD\n2, P2, 1."), ""),
        (step("*DLOAD\nBAR,GRAV,1.,1,0,0") + step("*DLOAD\nBAR,GRAV,1.,0,1,0"), "earlier *DLOAD"),
        (step("*BOUNDARY\n9, 1, 1, .1") + step(procedure="*BUCKLE\n1"), "earlier *BOUNDARY"),
        (step("*FILM\n2, F2, 1., 1.", HEAT) + step(procedure=HEAT), "earlier *FILM"),
    ],
)
def test_a_doubt_gives_one_note(rest, note):
    notes = check_deck(Deck(BAR + rest))
    assert len(notes) == (1 if note else 0)
    assert note in "".join(notes)


@pytest.mark.parametrize(
    ("tip", "section", "count"), [("9,0", "0,1", 0), ("8,5", "0,0,1", 1), ("9,0", "0,2,1", 1)]
)
def test_a_moment_on_a_skew_beam_gives_a_note(tip, section, count):
    beam = (
        f"*NODE\n1,0,0\n2,{tip}\n*ELEMENT,TYPE=B31,ELSET=E\n1,1,2\n*BEAM SECTION,ELSET=E\n1.,1.\n{section}\n"
    )
    notes = check_deck(Deck(beam + "*BOUNDARY\n1,1,6\n" + step("*CLOAD\n2,5,1.")))
    assert ["defect of CalculiX" in note for note in notes] == [True] * count


def test_a_number_names_a_set_only_outside_data_lines():
    deck = Deck(BAR + "*NSET, NSET=5\n9, 10\n*NSET, NSET=X\n5\n")
    assert (deck.members("5"), deck.targets("5"), deck.members("X")) == ([9, 10], [5], [5])
