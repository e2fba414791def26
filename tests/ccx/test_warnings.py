"""What becomes of the warnings of CalculiX in one solve."""

import shutil

import pytest

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.source import Source
from orchestrator.ccx.output_spec import Output
from orchestrator.ccx.own_decks.outputs.extraction import extract
from orchestrator.ccx.own_decks.solved import solve
from orchestrator.ccx.warnings import judge_warnings
from tests.ccx.bars import BAR, MATERIAL, MESH, PEAK, STEP, SUPPORTS

NODES, SETS = MESH.split("*NSET, NSET=FOOT, GENERATE")
INSTANCE = "*Instance, name=Bar-1, part=Bar\n*End Instance\n"
ONE_PART = (
    f"*Preprint, echo=NO\n*Part, name=Bar\n{NODES}*End Part\n*Assembly, name=A\n{INSTANCE}"
    f"*NSET, NSET=FOOT, GENERATE, instance=Bar-1{SETS}*End Assembly\n{MATERIAL}{SUPPORTS}{STEP}"
)
ABAQUS_OUTPUT = """*Restart, write, frequency=0
*Output, history, variable=PRESELECT
*Energy Output
ALLSE, ALLIE
*Monitor, dof=1, node=3
*Node Print, freq=9999
*END STEP"""
# The second brick has nodes of its own, and touches the first.
APART = BAR.replace("2, 5, 6, 7, 8, 9", "2, 15, 16, 17, 18, 9").replace(
    "*ELEMENT", "15, 5, 0, 0\n16, 5, 2, 0\n17, 5, 2, 1\n18, 5, 0, 1\n*ELEMENT"
)
SURFACES = "*SURFACE, NAME=LEFT\n1, S2\n*SURFACE, NAME=RIGHT\n2, S1\n"
TIED = APART.replace("*MATERIAL", SURFACES + "*TIE, NAME=T\nRIGHT, LEFT\n*MATERIAL")
UNKNOWN_CARD = BAR.replace("*MATERIAL", "*SECTION CONTROLS, NAME=C\n1., 1., 1.\n*MATERIAL")


def run(folder, text, accepted=()):
    (folder / "deck.j2").write_text(text, encoding="utf-8")
    deck = Source(folder / "deck.j2").render({"force": 100})[0]
    solved, notes = solve(deck, shutil.which("ccx"), folder, accepted)
    return extract(solved, Output(**PEAK["peak"]), {})[0], "; ".join(notes)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (ONE_PART, "*PART"),
        (BAR.replace("*STEP", "*STEP, name=Pull, unsymm=NO\nZug für Maß 1, voll"), "title of a step"),
        (BAR.replace("*CLOAD", "*CLOAD, OP=MOD"), "OP=MOD"),
        (BAR.replace("*BOUNDARY", "*System\n*BOUNDARY, TYPE=DISPLACEMENT"), "TYPE=DISPLACEMENT"),
        (BAR.replace("*END STEP", ABAQUS_OUTPUT), "*ENERGYOUTPUT"),
        (TIED.replace("2, 3, 3", "2, 3, 3\n5, 3\n6, 3\n15, 3\n16, 3"), "*TIE does not bind its edge"),
    ],
    ids=lambda value: value[:16],
)
def test_harmless_lines_give_a_note_and_the_same_stress(tmp_path, text, note):
    stress, notes = run(tmp_path, text)
    assert stress == pytest.approx(50, rel=1e-3)
    assert note in notes


def test_hard_contact_runs_with_a_note(tmp_path):
    contact = "*SURFACE INTERACTION, NAME=I\n*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=HARD\n"
    contact += "*CONTACT PAIR, INTERACTION=I, TYPE=SURFACE TO SURFACE\nRIGHT, LEFT\n*BOUNDARY\nALL, 2, 3\n"
    text = APART.replace(SUPPORTS, SURFACES + contact + SUPPORTS).replace("0.25", "0.")
    stress, notes = run(
        tmp_path, text.replace("*CLOAD\nEND, 1, {{ force / 4 }}", "*BOUNDARY\nEND, 1, 1, -0.01")
    )
    assert stress == pytest.approx(-10000 * 0.01 / 10, rel=0.01)
    assert "linear law" in notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ONE_PART.replace(INSTANCE, 2 * INSTANCE), "several parts"),
        (ONE_PART.replace("*End Instance", "0., 5., 0.\n*End Instance"), "does not move"),
        (ONE_PART.replace("*End Part", "*NSET, NSET=END\n5\n*End Part"), r"both define the \*NSET END"),
        (ONE_PART.replace("*End Assembly", "*Node\n9, 11., 0., 0.\n*End Assembly"), "both define node 9"),
        (BAR.replace("*BOUNDARY", "*SYSTEM\n0., 0., 1.\n*BOUNDARY"), r"skipped.*\*SYSTEM"),
        (BAR.replace("*STEP", "*STEP,\nNLGEOM"), "skipped.*NLGEOM"),
        (BAR.replace("*BOUNDARY", "*BOUNDARY, TYPE=VELOCITY"), "skipped.*VELOCITY"),
        (TIED.replace("2, 3, 3", "2, 3, 3\n15, 1\n16, 1\n17, 1\n18, 1"), r"\*TIE"),
    ],
    ids=lambda value: value[:16],
)
def test_a_skipped_line_that_matters_is_refused(tmp_path, text, cause):
    with pytest.raises(SolveError, match=cause):
        run(tmp_path, text)


def test_a_tie_of_plane_elements_needs_a_surface_of_nodes(tmp_path):
    """Two squares in a row, stretched by 0.1 %. Three harmless warnings come before that about the tie."""
    corners = [(0, 0), (10, 0), (10, 10), (0, 10), (10, 0), (20, 0), (20, 10), (10, 10)]
    nodes = "".join(f"{number}, {x}, {y}\n" for number, (x, y) in enumerate(corners, 1))
    text = f"*NODE\n{nodes}*ELEMENT, TYPE=CPS4, ELSET=BAR\n1, 1, 2, 3, 4\n2, 5, 6, 7, 8\n"
    text += "*SURFACE, NAME=A\n1, S2\n*SURFACE, NAME=B\n2, S4\n*TIE, NAME=T, POSITION TOLERANCE=0.1\nB, A\n"
    text += MATERIAL + "1.\n*BOUNDARY\n1, 1, 2\n4, 1, 1\n*STEP, NAME=PULL\n*STATIC\n*BOUNDARY, OP=MOD\n"
    text += "6, 1, 1, 0.02\n7, 1, 1, 0.02\n*EL FILE, POSITION=NODES\nS\n*END STEP\n"
    with pytest.raises(SolveError, match="TYPE=NODE"):
        run(tmp_path, text)
    stress, _ = run(tmp_path, text.replace("NAME=B\n2, S4", "NAME=B, TYPE=NODE\n5\n8"))
    assert stress == pytest.approx(10000 * 0.001, rel=1e-3)


def test_no_warning_pushes_out_another():
    unknown = [f"*WARNING in {name}: node {node} is odd" for name in "abcde" for node in (1, 2)]
    assert judge_warnings(unknown, Deck(""), ()) == [f"ccx reports {each}" for each in unknown[::2]]
    untied = "*WARNING in gentiedmpc: DOF 1 of node 21 is not active; no tied constraint is generated"
    with pytest.raises(SolveError, match=r'accept_warnings = \["no tied constraint"\]'):
        judge_warnings([*unknown, untied], Deck(""), ["is odd"])


def test_an_error_cannot_be_accepted(tmp_path):
    with pytest.raises(SolveError, match="nonpositive jacobian"):
        run(tmp_path, BAR.replace("1, 1, 2, 3, 4, 5, 6, 7, 8", "1, 5, 6, 7, 8, 1, 2, 3, 4"), ["jacobian"])
