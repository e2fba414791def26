"""Warnings that the user accepts: in a study, and in an older store."""

import pytest

import orchestrator
from orchestrator.base.errors import InputError
from orchestrator.base.toml import validated
from orchestrator.batch.store import open_store
from orchestrator.ccx.deck.cards import Deck
from orchestrator.criteria.method import Outcome
from orchestrator.models.keys import RunOptions
from orchestrator.models.template.calculix import load_record
from orchestrator.models.template.runner import SOLVER_NOTES
from orchestrator.study.read import build_study
from tests.ccx.bars import BAR, write_template_study
from tests.ccx.test_warnings import UNKNOWN_CARD

ACCEPT = 'run.accept_warnings = ["*section controls"]\n'


@pytest.mark.parametrize("words", ["", " ", "*WARNING", "*", "not recognized"])
def test_accepted_words_must_name_a_warning(words):
    with pytest.raises(InputError, match="names no single warning"):
        validated(RunOptions, {"accept_warnings": [words]})


def test_the_key_is_refused_where_it_would_do_nothing():
    with pytest.raises(InputError, match="only for model"):
        build_study({"model": "glulam", "run": {"accept_warnings": "no tied MPC"}})


def rerun(folder, ccx, deck, key=""):
    ccx.forget()
    study = write_template_study(folder, deck)
    study.write_text(key + study.read_text())
    row = orchestrator.run(study).iloc[0]
    return row["status"], row["message"], len(ccx.log("start"))


@pytest.mark.filterwarnings("ignore:1 case")
def test_a_warning_is_accepted_only_while_the_key_is_there(tmp_path, ccx):
    status, message, solves = rerun(tmp_path, ccx, UNKNOWN_CARD, ACCEPT)
    assert (status, solves, message[:16]) == ("ok", 1, "accepted warning")
    status, message, solves = rerun(tmp_path, ccx, UNKNOWN_CARD)
    assert (status, solves) == ("failed", 0)
    assert 'accept_warnings = ["*SECTIONCONTROLS"] to [run]' in message


def make_old(folder, note):
    """Leave the store as a version without records wrote it. Its buckling steps are never trusted."""
    with open_store(next(folder.glob("*/store.sqlite")).parent) as store:
        (key,) = store.sizes_without_loads()
        with store._db as database:
            database.execute("DELETE FROM outcomes")
            database.execute("DELETE FROM notes WHERE key LIKE 'record %'")
        store.add_outcomes(key, [(SOLVER_NOTES, SOLVER_NOTES, Outcome(None, note=note))])
        assert load_record(store, key, Deck("*STEP\n*BUCKLE\n1\n*END STEP\n")) is None


@pytest.mark.filterwarnings("ignore:1 case")
def test_an_old_store_is_judged_again_and_solved_again_only_where_needed(tmp_path, ccx):
    harmless = "ccx reports *WARNING reading *STEP: parameter not recognized: NAME=PULL"
    rerun(tmp_path, ccx, BAR)
    make_old(tmp_path, harmless)
    assert rerun(tmp_path, ccx, BAR) == ("ok", "ccx skipped, with no effect on the model: NAME=PULL", 0)
    make_old(tmp_path, harmless + "; ccx reports *WARNING in gentiedmpc: no tied MPC")
    assert rerun(tmp_path, ccx, BAR)[::2] == ("failed", 0)
    make_old(tmp_path, "; ".join([harmless] * 3))
    assert rerun(tmp_path, ccx, BAR) == ("ok", "", 1)
