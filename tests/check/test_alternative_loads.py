"""Loads that relieve each other, or never act together: against hand calculations and separate files."""

import numpy as np
import pytest

from orchestrator.base.errors import InputError
from orchestrator.check.api import check_beam
from tests.check.test_combinations import ROUND, SCREWS, W, beam, checks

VARIABLE = ("storage", "imposed", "snow", "wind")
ROOF = beam([0, 8000, 15000], [{"hole_position": 2000, "hole_diameter": 100}], permanent=3.5, snow=4.5)
ROOF |= {"material": "GL28h", "depth": 720, "bearing_length": 300, "overhang": 200}
ROOF |= {"k_c90": 1.5, "self_weight": True}
SIMPLE = beam([0, 6000], [ROUND])


def with_loads(tables, *loads):
    return tables | {"load": [*tables["load"], *loads]}


def wind(size, **more):
    return {"kind": "wind", "uniform": size, **more}


def utilisations(tables):
    listed = check_beam(tables).assessment.checks.items()
    return {
        (part, each.key): each.utilisation or 0 for part, own in listed for each in own if not each.advice
    }


def bending_as_line_load(tables, k_mod):
    """The uniform load that gives the same M = q l^2 / 8 on the span of 6 m."""
    return checks(tables)["Beam", "bending"]["utilisation"] * k_mod * 24 / 1.3 * W * 8 / 6000**2


def test_suction_does_not_hide_pressure():
    both = check_beam(with_loads(ROOF, wind(1.5), wind(-4)))
    assert both.utilisation == pytest.approx(check_beam(with_loads(ROOF, wind(1.5))).utilisation)
    assert both.utilisation == pytest.approx(1.022, abs=5e-4)
    assert not both.passed
    assert both.combination == "1.35 permanent + 1.5 snow + 0.9 wind (without load 4)"
    assert any("worse outcome" in note for note in both.notes)


def test_snow_on_one_span_does_not_relieve_the_other():
    # By hand: q on one of two equal spans pulls the far support with q l / 16.
    halves = [{"kind": "snow", "uniform": 4, "end": 5000}, {"kind": "snow", "uniform": 4, "start": 5000}]
    result = check_beam(with_loads(beam([0, 5000, 10000]), *halves))
    assert result.record["least_reactions"][0] == pytest.approx(-1.5 * 4 * 5000 / 16)
    assert any("relieves another" in note for note in result.notes)


def test_a_case_acts_as_a_whole_and_with_the_loads_that_have_none():
    west = [wind(5, case="<west>"), wind(-1, case="<west>")]
    tables = with_loads(SIMPLE, wind(2), *west, wind(3, case="east"))
    assert bending_as_line_load(tables, 0.9) == pytest.approx(1.5 * (2 + 5 - 1))
    result = check_beam(tables)
    assert result.combination == '1.5 wind "<west>"'
    assert "&lt;west&gt;" in result.sheet
    assert "<west>" not in result.sheet


def test_opposite_permanent_loads_both_stay_with_their_own_factors():
    tables = with_loads(SIMPLE, *({"kind": "permanent", "uniform": size} for size in (10, -4)))
    assert bending_as_line_load(tables, 0.6) == pytest.approx(1.35 * 10 - 4)
    assert check_beam(tables).record["least_reactions"] == pytest.approx([(10 - 1.35 * 4) * 3000] * 2)
    assert check_beam(tables).combination == "1.35 permanent downwards + 1.0 permanent upwards"


def test_design_loads_are_added_unless_they_have_cases():
    design = SIMPLE | {"load_duration": "medium"}
    added = with_loads(design, {"uniform": 10}, {"uniform": -4})
    assert bending_as_line_load(added, 0.8) == pytest.approx(6)
    assert "ADDED" in check_beam(added).verdict
    assert "ADDED" in check_beam(with_loads(design, {"uniform": 10}, {"uniform": -4, "case": 1})).verdict
    named = with_loads(design, {"uniform": 3}, {"uniform": 10, "case": 1}, {"uniform": -2, "case": 2})
    assert bending_as_line_load(named, 0.8) == pytest.approx(13)
    assert check_beam(named).combination == 'case "1"'
    assert "Characteristic value" not in check_beam(named).sheet


def test_two_spellings_of_a_case_are_refused():
    with pytest.raises(InputError, match="differ only in capitals"):
        check_beam(with_loads(SIMPLE, wind(2, case="West"), wind(1, case="west")))


def test_a_reverse_question_sees_every_case():
    tables = SIMPLE | {"code": "enbr", "depth": 200, "support": [{"position": 0}, {"position": 2000}]}
    tables |= {"strengths": {"f_t90k": 0.3}}
    loadings = ([wind(10)], [wind(10), wind(-9)], [wind(10, case="a"), wind(-9, case="b")])
    answers = [
        check_beam(with_loads(tables, *each), largest_hole=True).record["answers"] for each in loadings
    ]
    assert answers[0][0]["obstacle"] == "Tension across the grain"
    assert answers[0] == answers[1] == answers[2]


def random_load(random, kind):
    start, end = sorted(random.choice(range(0, 12_001, 500), 2, replace=False).tolist())
    size = float(random.choice([-1, 1, 1]) * random.uniform(1, 9))
    if random.random() < 0.4:
        return {"kind": kind, "force": 3000 * size, "position": end}
    return {"kind": kind, "uniform": size, "start": start, "end": end}


def random_beam(random):
    holes = [ROUND | {"hole_position": 2250}, SCREWS | {"hole_position": 7750, "hole_diameter": 150}]
    tables = beam([0, 5000, 11000], holes, permanent=random.uniform(1, 6)) | {"overhang_right": 1000}
    return with_loads(tables, random_load(random, str(random.choice(VARIABLE))))


@pytest.mark.parametrize("seed", range(8))
def test_adding_a_variable_load_never_lowers_a_utilisation(seed):
    random = np.random.default_rng(seed)
    tables = random_beam(random)
    before = utilisations(tables)
    for step in range(4):
        load = random_load(random, VARIABLE[(seed + step // 3) % 4])
        tables = with_loads(tables, load | ({"case": f"new {step}"} if random.random() < 0.3 else {}))
        after = utilisations(tables)
        assert not {key for key in before if after[key] < before[key] * (1 - 1e-9)}
        before = after


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(("permanent", *VARIABLE))))
def test_named_cases_give_the_worst_of_their_separate_files(seed, kind):
    random = np.random.default_rng(seed)
    tables = with_loads(random_beam(random), random_load(random, kind))
    tables["hole"][1]["rod_length"] = 600  # Shorter rods lose anchorage if V changes its sign between cases.
    cases = [[random_load(random, kind) | {"case": name} for _ in range(2)] for name in "abc"]
    separate = [utilisations(with_loads(tables, *loads)) for loads in cases]
    together = utilisations(with_loads(tables, *(load for loads in cases for load in loads)))
    assert together == pytest.approx({key: max(each.get(key, 0) for each in separate) for key in together})


COLUMNS = ["beam", "code", "material", "service_class", "depth", "width", "span", "bearing_length"]
FIRST = dict(zip(COLUMNS, ["B", "din_na", "GL24h", 1, 600, 160, 6000, 240], strict=True))


def scheduled(folder, *rows):
    """Return the result of the beam B, or None if it is invalid."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [columns, *([str(({"beam": "B"} | row).get(column, "")) for column in columns] for row in rows)]
    path = folder / "beams.csv"
    path.write_text("\n".join(map(",".join, lines)))
    return check_beam(path).beams.get("B")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"uniform": 22}, {"uniform": 22, "start": 0, "end": 1000}),
        ({"uniform": 30, "end": 2500}, {"uniform": 30, "start": 2000}),
        ({"uniform": 22}, {"end": 1000}),
        ({"force": 9000}, {"position": 3000}),
        ({"uniform": 22}, {"uniform": 22, "case": "a"}),
        ({"uniform": 22}, {"k_c90": 1.5}),
        ({"uniform": 22}, {"uniform_2": -15}),
        ({"snow": 6}, {"permanent": -2}),
    ],
)
def test_a_further_row_changes_neither_a_load_nor_the_beam(tmp_path, first, second):
    design = FIRST | {"load_duration": "medium"}
    assert scheduled(tmp_path, design | first, second) is None
    assert scheduled(tmp_path, design | first | second) is not None


def test_a_further_row_may_add_the_weight_or_repeat_an_upward_load(tmp_path):
    first = FIRST | {"load_duration": "medium", "uniform": 12}
    weight, upward = {"self_weight": "yes"}, first | {"uniform_2": -3}
    assert scheduled(tmp_path, first, weight).utilisation == scheduled(tmp_path, first | weight).utilisation
    assert scheduled(tmp_path, upward, upward).utilisation == scheduled(tmp_path, upward).utilisation


def test_a_schedule_has_cases(tmp_path):
    west = {"kind": "wind", "case": "west", "uniform": 3}
    east = {"kind_2": "wind", "case_2": "east", "uniform_2": 4}
    found = scheduled(tmp_path, FIRST | {"permanent": 2} | west, east)
    same = with_loads(beam([0, 6000], permanent=2), wind(3, case="west"), wind(4, case="east"))
    assert found.record["checks"] == check_beam(same).record["checks"]


def test_adding_a_schedule_row_never_lowers_a_utilisation(tmp_path):
    random, valid = np.random.default_rng(0), 0
    first = FIRST | {"permanent": 4, "kind": "snow", "uniform": 6} | ROUND
    before = scheduled(tmp_path, first).utilisation
    parts = [
        *({"uniform": 6}, {"kind": "snow"}, {"end": 1000}, {"case": "a"}, {"wind": -5}, {"snow": -5}),
        *({"gamma_M": 1}, {"factors.gamma_Q": 1}, {"kind_2": "snow", "force_2": -9000, "position_2": 2000}),
        *({"kind_3": "permanent", "uniform_3": -3}, {"hole_position": 4000, "hole_diameter": 80}),
    ]
    for _ in range(30):
        one, other = random.choice(parts, 2)
        if after := scheduled(tmp_path, first, one | other):
            assert after.utilisation >= before * (1 - 1e-9)
            valid += 1
    assert 0 < valid < 30
