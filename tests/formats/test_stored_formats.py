"""Each numbered folder holds files as holebeam wrote them in that format. They are never written again."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import orchestrator
import surrogates
from orchestrator.batch.store import open_store
from orchestrator.fem.results.field import StressField

FOLDERS = sorted(study.parent for study in Path(__file__).parent.glob("[0-9]*/study.toml"))
# The reference beam of Danielsson and Gustafsson 2011, 600 mm deep, in MPa.
PRINTED = 1.35


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_stored_fits_open_and_predict(folder):
    beams = {"depth": [600, 2400, 600], "width": [115, 115, 80]}
    formula, gp = (surrogates.load_fit(folder / name).predict(beams) for name in ("formula.json", "gp.json"))
    stored = json.loads((folder / "formula.json").read_text())["coefficients"]
    assert formula["predicted"][1] == pytest.approx(stored["A"] * 4 ** stored["B"], rel=1e-12)
    assert gp["predicted"][0] == pytest.approx(PRINTED, rel=0.02)
    assert list(formula["in_range"]) == list(gp["in_range"]) == [True, False, False]


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_study_goes_on_with_its_store(folder, tmp_path):
    path = shutil.copy(folder / "store.sqlite", tmp_path)
    with closing(sqlite3.connect(path)) as database:
        [(shape, criterion, count)] = database.execute("SELECT shape, criterion, count(*) FROM outcomes")
    results = orchestrator.run(folder / "study.toml", tmp_path)
    assert results.set_index("depth")["strength"][600] == pytest.approx(PRINTED, rel=0.02)
    with open_store(tmp_path) as store:
        [solve] = store.solves(shape)
        assert isinstance(StressField.from_bytes(store.content(solve)), StressField)
        assert len(store.outcomes(shape, criterion)) == count == len(results)


def test_a_rule_file_and_a_material_file_of_format_1():
    folder = Path(__file__).parent / "1"
    beam = {"material": folder / "material.toml", "depth": 600, "width": 100, "hole_diameter": 120}
    results = orchestrator.run({"model": "glulam", "rules": [folder / "rule.toml"], "parameters": beam})
    assert results["V_draft_kN"][0] == pytest.approx(1.15 * 0.9 * 0.2**-0.225 * 0.834 * 60, rel=1e-6)
