"""What becomes of the warnings of CalculiX: in one solve, in a study, and in an older store."""

import shutil

import pytest

import orchestrator
from orchestrator.base.errors import InputError, SolveError
from orchestrator.base.toml import validated
from orchestrator.batch.store import open_store
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.source import Source
from orchestrator.ccx.outputs.extraction import extract
from orchestrator.ccx.outputs.spec import Output
from orchestrator.ccx.solved import solve
from orchestrator.ccx.warnings.judge import judge_warnings
from orchestrator.criteria.base import Outcome
from orchestrator.models.keys import RunOptions
from orchestrator.models.template.records import SOLVER_NOTES, load_record
from orchestrator.study.schema import StudyFile
from tests.ccx.bars import BAR, MATERIAL, MESH, PEAK, STEP, SUPPORTS, write_template_study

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
ACCEPT = 'run.accept_warnings = ["*section controls"]\n'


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


@pytest.mark.parametrize("words", ["", " ", "*WARNING", "*", "not recognized"])
def test_accepted_words_must_name_a_warning(words):
    with pytest.raises(InputError, match="names no single warning"):
        validated(RunOptions, {"accept_warnings": [words]})


def test_the_key_is_refused_where_it_would_do_nothing():
    with pytest.raises(InputError, match="only for model"):
        validated(StudyFile, {"model": "glulam", "run": {"accept_warnings": "no tied MPC"}})


def rerun(folder, ccx, deck, key=""):
    ccx.forget()
    study = write_template_study(folder, deck)
    study.write_text(key + study.read_text())
    row = orchestrator.run(study).iloc[0]
    return row["status"], row["message"], len(ccx.log("start"))


@pytest.mark.filterwarnings("ignore:1 cases")
def test_a_warning_is_accepted_only_while_the_key_is_there(tmp_path, ccx):
    status, message, solves = rerun(tmp_path, ccx, UNKNOWN_CARD, ACCEPT)
    assert (status, solves, message[:16]) == ("ok", 1, "accepted warning")
    status, message, solves = rerun(tmp_path, ccx, UNKNOWN_CARD)
    assert (status, solves) == ("failed", 0)
    assert 'accept_warnings = ["*SECTIONCONTROLS"] to [run]' in message


def make_old(folder, note):
    """Leave the store as a version without records wrote it. Its buckling steps are never trusted."""
    with open_store(next(folder.glob("*/store.sqlite")).parent) as store:
        (key,) = store.deck_sizes()
        with store._db as database:
            database.execute("DELETE FROM outcomes")
            database.execute("DELETE FROM notes WHERE key LIKE 'record %'")
        store.add_outcomes(key, [(SOLVER_NOTES, SOLVER_NOTES, Outcome(None, note=note))])
        assert load_record(store, key, Deck("*STEP\n*BUCKLE\n1\n*END STEP\n")) is None


@pytest.mark.filterwarnings("ignore:1 cases")
def test_an_old_store_is_judged_again_and_solved_again_only_where_needed(tmp_path, ccx):
    harmless = "ccx reports *WARNING reading *STEP: parameter not recognized: NAME=PULL"
    rerun(tmp_path, ccx, BAR)
    make_old(tmp_path, harmless)
    assert rerun(tmp_path, ccx, BAR) == ("ok", "ccx skipped, with no effect on the model: NAME=PULL", 0)
    make_old(tmp_path, harmless + "; ccx reports *WARNING in gentiedmpc: no tied MPC")
    assert rerun(tmp_path, ccx, BAR)[::2] == ("failed", 0)
    make_old(tmp_path, "; ".join([harmless] * 3))
    assert rerun(tmp_path, ccx, BAR) == ("ok", "", 1)
