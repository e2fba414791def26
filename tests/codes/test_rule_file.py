"""A rule file in a study and in the check. Expected values are from our DIN rule, or by hand."""

import json
import math

import holebeam
import pandas as pd
import pytest

from orchestrator.base.errors import InputError
from tests.support import run_study, toml, write_study

# Eq. 2.7 and 2.8 of the Graz thesis, solved for V, with the limits of its table 2.1.
DIN = """
name = "typed"
source = "DIN, as typed"
resistance = "0.5 * l_t90 * width * k_t90 * f_t90k / max(F_left, F_right)"
limits = [
  "hole_height <= 0.15 * depth", "hole_length <= 0.4 * depth", "chord >= 0.35 * depth",
  "hole_spacing >= max(1.5 * depth, 300)", "clear_to_support >= 0.5 * depth", "clear_to_end >= depth",
  "is_round or corner_radius >= 15",
]
[symbols]
F_left = "shear_ratio_left * k_V + 0.008 * moment_ratio_left * depth / h_r"
F_right = "shear_ratio_right * k_V + 0.008 * moment_ratio_right * depth / h_r"
k_V = "h_e / (4 * depth) * (3 - (h_e / depth) ** 2)"
h_e = "0.7 * hole_diameter if is_round else hole_height"
chord = "(depth - hole_height) / 2 - abs(hole_offset)"
h_r = "chord + (0.15 * hole_height if is_round else 0)"
l_t90 = "0.35 * hole_height + 0.5 * depth if is_round else 0.5 * (hole_height + depth)"
k_t90 = "min(1, sqrt(450 / depth))"
"""
DRAFT = {
    "name": "draft",
    "source": "Draft of 3 May",
    "resistance": "1.3 * k_h * width * depth / (1 + 4 * r)",
    "limits": ["r <= 0.35", "depth <= 1500"],
    "symbols": {"r": "hole_height / depth", "k_h": "(600 / depth) ** 0.45"},
}
TIMBER = {"material": "GL24h", "depth": 600, "width": 160}
BEAM = {"code": "din_na", "service_class": 1, "load_duration": "medium", **TIMBER}
SPAN = {"span": 6000, "bearing_length": 240}
HOLE = {"hole_diameter": 90, "V": 30000, "M": 2e7, "support_distance": 1000, "end_distance": 1200}
SQUARE = {"hole_length": 120, "hole_height": 80, "corner_radius": 20, "hole_offset": -30}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "din.toml").write_text(DIN)
    write_rule(tmp_path)


def write_rule(folder, **changes):
    lines = [f"{key} = {toml(value)}" for key, value in (DRAFT | changes).items()]
    (folder / "draft.toml").write_text("\n".join(lines))


def study(parameters, rules=("draft.toml",), criteria=("din_na",), **tables):
    keys = {"model": "glulam", "criteria": criteria, "rules": rules, "parameters": TIMBER | parameters}
    return holebeam.run(keys | tables)


def check_of(key, rules=("draft.toml",), **keys):
    checks = holebeam.check(BEAM | {"rules": rules, "hole": [HOLE]} | keys).checks
    return checks[checks["key"] == key].to_dict("records")


@pytest.mark.parametrize(
    ("parameters", "tables"),
    [
        ({"depth": [400, 900], "hole_diameter": [60, 200], "moment_ratio": [-3, 0, 5]}, {}),
        (SQUARE | {"V": [0, -2e4], "M": 3e7}, {}),
        ({"hole_diameter": 80, "holes": 2, "hole_spacing": [500, 1000], "moment_ratio": 2}, {}),
        (
            SPAN | {"x": [400, 1500, 3000], "overhang": 200},
            {
                "load": [{"uniform": 10}],
                "hole": [{"hole_position": "= x", "hole_diameter": 90}, SQUARE | {"hole_position": 4800}],
            },
        ),
    ],
)
def test_the_typed_din_rule_equals_ours_in_a_study(parameters, tables):
    found = study(parameters, ["din.toml"], **tables)
    ours = [name for name in found if "din_na" in name]
    assert "within_din_na" in ours
    typed = found[[name.replace("din_na", "typed") for name in ours]].set_axis(ours, axis="columns")
    pd.testing.assert_frame_equal(typed, found[ours], rtol=1e-9)


@pytest.mark.parametrize(
    "loads",
    [
        [{"uniform": 15}],
        [
            {"kind": "permanent", "uniform": 4},
            {"kind": "snow", "uniform": 3},
            {"kind": "imposed", "force": 9000, "position": 900},
        ],
    ],
)
def test_the_typed_din_rule_equals_ours_in_the_check(loads):
    """The second hole is at mid-span, where the line load has no V."""
    holes = [{"hole_position": x, "hole_diameter": 90} for x in (1500, 3000)]
    keys = SPAN | {"load": loads, "hole": [*holes, SQUARE | {"hole_position": 4800}]}
    checks = holebeam.check(BEAM | keys | {"rules": "din.toml"}).checks.set_index("key")
    ours, typed = checks.loc["tension"], checks.loc["rule_typed"]
    assert typed["utilisation"].tolist() == pytest.approx(ours["utilisation"].tolist(), rel=1e-9)
    assert typed["status"].tolist() == ours["status"].tolist()


def test_a_draft_by_hand():
    found = study({"depth": 1200, "hole_diameter": [300, 420, 480]}, criteria=[])
    by_hand = [1.3 * 0.5**0.45 * 160 * 1.2 / below for below in (2, 2.4, 2.6)]
    assert found["V_draft_kN"].tolist() == pytest.approx(by_hand, rel=1e-6)
    assert found["within_draft"].tolist() == [True, True, False]
    assert "outside the limits: r <= 0.35" in found["message"][2]
    (entry,) = check_of("rule_draft")
    assert entry["utilisation"] == pytest.approx(30000 / (0.8 * 78000 / 1.3), rel=1e-12)
    assert entry["status"] == "holds"


def test_a_rule_sees_rods_and_ours_does_not_hold_for_them(tmp_path):
    write_rule(tmp_path, resistance="20000 + 3 * rod_count * rod_diameter * rod_length")
    found = study({"hole_diameter": 90, "rod_diameter": [0, 12], "rod_count": 2})
    assert found["V_draft_kN"].tolist() == pytest.approx([20, 20 + 3 * 2 * 12 * 0.6])
    assert found["within_din_na"].tolist() == [True, False]


@pytest.mark.parametrize(
    ("changes", "hole", "words"),
    [
        ({"limits": ["r <= 0.1"]}, HOLE, "OUTSIDE THE LIMITS"),
        ({"limits": ["sqrt(0.1 - r) < 1"]}, HOLE, "cannot be computed"),
        ({"limits": ["r <= 0.1"], "resistance": "1e5 * (0.1 - r)"}, HOLE, "is -5000 N"),
        ({"limits": ["clear_to_end > 1"]}, HOLE | {"end_distance": None}, "Give span"),
        ({"resistance": "1e7 / hole_diameter"}, HOLE | SQUARE | {"hole_diameter": None}, "only a round hole"),
    ],
)
def test_where_a_rule_says_nothing_the_hole_does_not_pass(tmp_path, changes, hole, words):
    write_rule(tmp_path, **changes)
    (entry,) = check_of("rule_draft", hole=[hole])
    assert entry["status"] == "not checked"
    assert words in entry["remark"]


def test_a_step_in_a_rule_is_met_in_a_combination_that_governs_no_linear_rule(tmp_path):
    """The rule is low only with snow leading. With wind leading, both V and M are larger."""
    loads = [{"kind": "snow", "force": 6000, "position": 600}, {"kind": "wind", "uniform": 10}]
    x, hole = 800, {"hole_position": 800, "hole_diameter": 90}
    V = 0.9 * 10 * (3000 - x) - 1.5 * 600
    M = 0.9 * 10 * x * (6000 - x) / 2 + 1.5 * 600 * (6000 - x)
    ratio = M / (V * 600)
    write_rule(tmp_path, resistance=f"1e4 if abs(moment_ratio - {ratio}) < 0.001 else 1e6", limits=[])
    (entry,) = check_of("rule_draft", **SPAN, load=loads, hole=[hole])
    assert entry["utilisation"] == pytest.approx(V / (0.9 * 1e4 / 1.3))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"resistance": "k_hh * width"}, "'resistance' reads 'k_hh'.*Did you mean 'k_h'"),
        ({"symbols": {"r": "k_h", "k_h": "r"}}, "'symbols.*circle"),
        ({"name": "PFM"}, "'name'.*taken"),
        ({"name": "pfm_p5"}, "'name'.*taken"),
        ({"symbols": DRAFT["symbols"] | {"depth": 600}}, "'symbols.depth'"),
        ({"symbols": DRAFT["symbols"] | {"limits": "r < 1"}}, "'symbols.limits'.*Move it"),
        ({"resistance": "-depth"}, "'resistance' is -600 N"),
        ({"resistance": "depth / rod_count"}, "'resistance' has no finite value"),
        ({"resistance": "f_t0k * depth"}, "'resistance' reads f_t0k"),
        ({"resistance": "depth.real"}, "'resistance': Cannot use"),
        ({"limits": ["0.35 * depth"]}, "'limits.1' must be a condition"),
        ({"format": 2}, "format 2 is from a newer"),
    ],
)
def test_a_fault_names_the_file_and_the_key(tmp_path, changes, message):
    write_rule(tmp_path, **changes)
    with pytest.raises(InputError, match=f"draft.toml: {message}"):
        study({"hole_diameter": 90})
    with pytest.raises(InputError, match=f"draft.toml: {message}"):
        check_of("rule_draft")


def test_a_search_and_a_reverse_question_stop_at_the_rule(tmp_path):
    """1.3 * 160 * 600 / (1 + 4 r) is 80 kN at r = 0.14."""
    where = ["V_draft_kN >= 80", "within_draft"]
    find = {"parameter": "hole_diameter", "min": 20, "max": 300, "step": 1, "want": "largest", "where": where}
    assert study({}, find=find)["hole_diameter"].tolist() == [84]
    write_rule(tmp_path, resistance="1e3 * (120 - hole_height)", limits=[])
    answer = holebeam.check(BEAM | {"rules": ["draft.toml"], "hole": [HOLE]}, largest_hole=True).answers[0]
    assert answer.data["keys"] == {"hole_diameter": math.floor(120 - 30 * 1.3 / 0.8)}


def test_a_schedule_finds_the_rule_beside_it_and_the_sheet_keeps_its_text(tmp_path):
    folder = tmp_path / "job"
    folder.mkdir()
    write_rule(
        folder, source="<b>x</b>", resistance="2e-5 * depth**3 * width / 7 if r < 1 and is_round else 1"
    )
    pd.DataFrame([{"beam": "B1", **BEAM, "rules": "draft.toml; ../din.toml", **HOLE}]).to_csv(
        folder / "beams.csv", index=False
    )
    result = holebeam.check(folder / "beams.csv").beams["B1"]
    assert {"rule_draft", "rule_typed"} <= {each["key"] for each in json.loads(result.json)["checks"]}
    assert "Your rule: &lt;b&gt;x&lt;/b&gt;" in result.sheet
    assert "<b>x" not in result.sheet
    assert "<mn>10</mn><mn>-5</mn>" in result.sheet


def test_a_column_of_the_users_own_keeps_its_name():
    found = study({"hole_diameter": [60, 200]}, derived={"within_din_na": "= 7"})
    assert found["within_din_na"].tolist() == [7, 7]
    assert found["within_din_na_"].tolist() == [True, False]
    with pytest.raises(InputError, match="'within_draft' is the name of a result column"):
        study({"hole_diameter": 60}, derived={"within_draft": "= 7"})


def test_compare_and_an_edited_rule(tmp_path):
    tail = "[probability]\nfractiles = [0.05]\n[derived]\nhalf = '= V_draft_kN / 2'\n"
    tail += "[[compare]]\nname = 'a'\nrule = 'half'\nagainst = 'V_pfm_p5_kN'\n"
    path = write_study(tmp_path, tail, width=[80, 120, 200], moment_ratio=[0, 3, 6])
    path.write_text(f"rules = ['draft.toml']\n{path.read_text()}")
    write_rule(tmp_path, limits=["moment_ratio < 4"])
    first = run_study(path, solver="builtin")

    table = pd.read_csv(tmp_path / "out/results.csv")
    found = pd.read_csv(tmp_path / "out/compare.csv", dtype={"within": str}).set_index("within")
    for within, rows in (("true", table["moment_ratio"] < 4), ("false", table["moment_ratio"] > 4)):
        ratios = (table["V_draft_kN"] / 2 / table["V_pfm_p5_kN"])[rows].to_numpy()
        worst = table["case"][rows].iloc[ratios.argmax()]
        spread = ratios.std(ddof=1) / ratios.mean()
        expected = [len(ratios), ratios.mean(), spread, ratios.max(), (ratios > 1).mean(), worst]
        assert found.loc[within].tolist()[1:] == pytest.approx(expected, rel=1e-9)
    assert (tmp_path / "out/compare/a.png").is_file()
    assert not any("Warning" in note for note in first.products.notes)

    write_rule(tmp_path, resistance="50000", limits=[])
    path.write_text(path.read_text().replace("V_pfm_p5_kN", "V_pfm_kN"))
    second = run_study(path, solver="builtin")
    assert (first.snapshot.solved, second.snapshot.solved) == (1, 0)
    assert set(second.results["V_draft_kN"]) == {50}
    assert pd.read_csv(tmp_path / "out/compare.csv")["cases"].tolist() == [9, 0]
    assert any("sets a mean, V_pfm_kN, against a characteristic" in note for note in second.products.notes)


def test_the_report_follows_an_edit_that_changes_no_number(tmp_path):
    path = write_study(tmp_path, criteria=["draft"], report=True)
    path.write_text(f"rules = ['draft.toml']\n{path.read_text()}")
    run_study(path)
    write_rule(tmp_path, source="Draft of <June>")
    run_study(path)
    assert "Source: Draft of &lt;June&gt;" in (tmp_path / "out/report.html").read_text()
