"""An output folder is never paired with another study than the one that made it."""

import os
import shutil
import sqlite3
from contextlib import closing

import pytest
from typer.testing import CliRunner

from orchestrator.base.errors import InputError
from orchestrator.cli import app
from orchestrator.pipeline.folder_owner import study_of
from tests.support import results, run_study, write_study


def command(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)


def rule_study(folder, width, tail=""):
    folder.mkdir(parents=True, exist_ok=True)
    return write_study(folder, tail, criteria=["beam_theory"], width=width)


@pytest.fixture
def project(tmp_path):
    """study.toml lies beside out/, but variant/study.toml has made it."""
    rule_study(tmp_path / "project", 115)
    run_study(rule_study(tmp_path / "project/variant", 230), out=tmp_path / "project/out")
    return tmp_path / "project"


@pytest.mark.parametrize("from_release", [False, True])
@pytest.mark.parametrize("name", ["report", "chart"])
def test_redrawing_takes_the_study_that_made_the_folder(project, name, from_release):
    if from_release:  # It kept one note, with the whole path.
        with closing(sqlite3.connect(project / "out/store.sqlite")) as store, store:
            store.execute("DELETE FROM notes WHERE key = 'origin'")
            store.execute(
                "UPDATE notes SET value = json_quote(?) WHERE key = 'study'",
                [str(project / "variant/study.toml")],
            )
    assert command(name, project / "out").exit_code == 0
    assert list(results(project)["width"]) == [230]


@pytest.mark.parametrize("arguments", [["report"], ["chart"], ["deck", 1], ["paraview", 1]])
def test_the_study_beside_the_folder_is_refused(project, arguments):
    with pytest.raises(InputError, match=r"holds the results of .*variant"):
        command(arguments[0], project / "study.toml", *arguments[1:])
    assert list(results(project)["width"]) == [230]


def test_a_copied_project_has_its_own_study_even_with_a_new_chart(project, tmp_path):
    shutil.copytree(project, tmp_path / "copy")
    own = rule_study(tmp_path / "copy/variant", 230, '[[chart]]\nname = "c"\nx = "width"\ny = "depth"')
    assert study_of(tmp_path / "copy/out").origin.path == own


def test_a_folder_that_is_moved_beside_another_study_keeps_its_own(tmp_path):
    own = rule_study(tmp_path / "a", 115)
    run_study(own)
    rule_study(tmp_path / "b", 230)
    shutil.move(tmp_path / "a/out", tmp_path / "b/out")
    assert study_of(tmp_path / "b/out").origin.path == own
    own.unlink()
    with pytest.raises(InputError, match="which is gone"):
        study_of(tmp_path / "b/out")


def test_a_folder_whose_name_is_not_utf8_gives_decks_and_pictures(tmp_path):
    folder = tmp_path / os.fsdecode(b"Tr\xe4ger")
    folder.mkdir()
    run_study(write_study(folder, mesh_refinement=0.5), solver="builtin")
    for name, made in (("deck", "decks/case-1.inp"), ("paraview", "paraview/case-1.vtu")):
        CliRunner().invoke(app, [name, str(folder), "1"])
        assert (folder / "out" / made).stat().st_size > 10_000


def test_a_path_too_long_for_the_store_is_named_as_the_cause(tmp_path):
    with pytest.raises(InputError, match="too long for SQLite"):
        run_study(rule_study(tmp_path, 115), out=tmp_path.joinpath(*["x" * 100] * 6))
