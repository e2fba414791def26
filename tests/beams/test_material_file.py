"""Material files and the classes of LVL. Expected values are by hand, or those of typed constants."""

import holebeam
import pandas as pd
import pytest

from orchestrator.base.errors import InputError
from tests.support import run_study, toml, write_study

OWN = {"name": "Mine", "source": "Approval <1>", "kind": "lvl", "based_on": "LVL48P", "f_t90k": 1.0}
BEAM = {"code": "onorm", "service_class": 1, "load_duration": "medium", "depth": 600, "width": 75}
LOADED = {"span": 6000, "bearing_length": 150, "load": [{"uniform": 10}]}
HOLE = {"hole": [{"hole_position": 1500, "hole_diameter": 90}]}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_material(folder, **changes):
    lines = [f"{key} = {toml(value)}" for key, value in (OWN | changes).items() if value is not None]
    (folder / "mine.toml").write_text("\n".join(lines))


def checked(material, **keys):
    return holebeam.check(BEAM | LOADED | HOLE | {"material": material} | keys)


@pytest.mark.parametrize(
    ("material", "code", "f_mk", "f_t90k", "gamma_M"),
    [
        ("LVL48P", "onorm", 44, 0.8, 1.2),
        ("lvl36c", "din_na", 32, 5, 1.3),
        ("mine.toml", "onorm", 44, 1.0, 1.2),
    ],
)
def test_lvl_in_the_check(tmp_path, material, code, f_mk, f_t90k, gamma_M):
    write_material(tmp_path)
    result = checked(material, code=code)
    checks = result.checks.set_index(["part", "key"])
    sigma = 10 * 6000**2 / 8 / (75 * 600**2 / 6)
    f_md = 0.8 * 0.5**0.15 * f_mk / gamma_M
    assert checks.loc[("Beam", "bending"), "utilisation"] == pytest.approx(sigma / f_md)
    force = 15450 * 63 / 2400 * (3 - 0.105**2) + 0.008 * 5 * 1455 * 4545 / 268.5
    force = max(force, 14550 * 63 / 2400 * (3 - 0.105**2) + 0.008 * 5 * 1545 * 4455 / 268.5)
    resistance = 0.5 * 331.5 * 75 * 0.75**0.5 * 0.8 * f_t90k / gamma_M
    assert checks.loc[("Hole 1", "tension"), "utilisation"] == pytest.approx(force / resistance)
    assert not checks.loc[("Hole 1", "peak_shear"), "advice"]
    assert any("UNCONFIRMED for LVL: the geometric limits" in note for note in result.notes)


@pytest.mark.parametrize("material", ["LVL48P", "mine.toml"])
def test_spruce_never_stands_in_for_the_constants_that_lvl_lacks(tmp_path, material):
    write_material(tmp_path)
    with pytest.raises(InputError, match=f"{material} lacks .*f_t90, f_v, G_Ic, G_IIc"):
        run_study(write_study(tmp_path, material=material))
    with pytest.raises(InputError, match=f"f_t90, f_v, G_Ic, G_IIc.*{material} lacks"):
        holebeam.check(BEAM | LOADED | HOLE | {"material": material}, pfm=True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"f_t90_k": 1}, ": unknown key 'f_t90_k'"),
        ({"f_vk": -1}, ": 'f_vk'"),
        ({"G_f": 3}, ": 'G_f' is no constant of the kind lvl"),
        ({"name": "gl24h"}, ": 'name'"),
        ({"based_on": "LVL48"}, ": 'based_on'.*LVL48P"),
        ({"kind": "glulam"}, ": 'based_on': LVL48P is of the kind lvl"),
        ({"based_on": None}, " lacks f_mk, f_vk, f_c90k, rho_k"),
        ({"kind": "ijoist", "based_on": None, "f_t90k": None}, ": 'kind' is ijoist"),
    ],
)
def test_a_fault_names_the_file_and_the_key(tmp_path, changes, message):
    write_material(tmp_path, **changes)
    with pytest.raises(InputError, match=f"mine.toml{message}"):
        checked("mine.toml")


def test_a_material_counts_by_its_values_and_lies_beside_the_table_that_names_it(tmp_path):
    typed = run_study(write_study(tmp_path, f_t90=[2.5, 2.0]), solver="builtin")
    folder = tmp_path / "data"
    folder.mkdir()
    pd.DataFrame({"material": ["mine.toml"]}).to_csv(folder / "cases.csv", index=False)
    path = write_study(tmp_path, "[design]\ncases = 'data/cases.csv'", material=None)
    for f_t90, expected in zip((2.5, 2.0), typed.results["V_pfm_kN"], strict=True):
        write_material(folder, kind="glulam", based_on="glulam-danielsson", f_t90=f_t90)
        run = run_study(path, solver="builtin")
        assert (run.results["V_pfm_kN"][0], run.snapshot.solved) == (expected, 0)


def test_a_material_file_as_the_baseline(tmp_path):
    write_material(tmp_path)
    beam = {"material": "LVL48P", "depth": 600, "width": 75, "hole_diameter": 90}
    study = {"model": "glulam", "criteria": ["din_na"], "parameters": beam}
    (row,) = holebeam.run(study | {"baseline": {"material": "mine.toml"}}).to_dict("records")
    assert row["gain_din_na"] == pytest.approx(0.8)
    assert "unconfirmed for LVL" in row["message"]
