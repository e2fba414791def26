"""The [[load]] tables of a study: alternatives, doubts about units, and loads on a support."""

import pytest

import orchestrator
from orchestrator.base.errors import InputError
from orchestrator.models.beam.export import choose_load
from orchestrator.models.interface import Export
from tests.models.test_whole_beams import GLULAM, SCREWS, beam_of, circle, outcome_of, plan_of, study

WEST = {"uniform": 20, "end": 3000}
EAST = {"uniform": -26, "start": 3000}
HOLES = [circle(1000), circle(5000)]


def by_rule(loads, holes=HOLES):
    plan = plan_of(study(holes, loads, criteria=["enbr"], f_t90k=0.5))
    return plan.checked.by_rule["enbr"][0]


def test_each_method_and_hole_gets_the_worst_of_the_separate_studies():
    sizes = [{"uniform": 1}, WEST | {"uniform": "= w"}, EAST | {"uniform": "= e"}]
    named = [sizes[0], WEST | {"kind": "wind", "case": "west"}, EAST | {"kind": "wind", "case": "east"}]
    common = {"criteria": ["pfm", "enbr"], "f_t90k": 0.5}
    options = {"solver": "builtin", "jobs": 1}
    apart = orchestrator.run(study(HOLES, sizes, w=[20, 0], e="= 1.3 * (w - 20)", **common), **options)
    row = orchestrator.run(study(HOLES, named, **common), **options).iloc[0]
    for method in common["criteria"]:
        for hole, governing in (("", 1), ("_hole1", 0), ("_hole2", 1)):
            assert apart[f"load_factor_{method}{hole}"].idxmin() == governing
            for column in (f"load_factor_{method}{hole}", f"V_{method}{hole}_kN"):
                assert row[column] == pytest.approx(apart[column][governing])
    assert row["reaction_1_kN"] == pytest.approx(3 + 60 * 0.75)
    assert 'the worst of 3 alternatives is load 1 + load 3 ("east")' in row["message"]

    plan = plan_of(study(HOLES, named, **common))
    export = Export(1, {name: str(value) for name, value in row.items()})
    exported = choose_load(plan.setup, plan.checked.beams[0], export).beam
    assert [load.intensity for load in exported.member.loads] == [1, 0, -26]


def test_opposite_loads_of_a_kind_do_not_hide_each_other():
    loads = [{"uniform": 20}, {"uniform": -15}]
    winds = [load | {"kind": "wind"} for load in loads]
    assert by_rule(winds).factor == pytest.approx(by_rule(loads[:1]).factor)
    assert "worse outcome" in beam_of(study(HOLES, winds)).loading.note
    assert by_rule(loads).factor == pytest.approx(by_rule([{"uniform": 5}]).factor)
    assert "are added" in beam_of(study(HOLES, loads)).loading.note
    assert "are added" in beam_of(study(HOLES, [loads[0], loads[1] | {"case": "up"}])).loading.note


def test_rods_do_not_move_between_alternatives():
    holes = [circle(1500, **SCREWS)]
    both = beam_of(study(holes, [{"uniform": -15, "case": "up"}, {"uniform": 20, "case": "down"}]))
    assert {each.shape.rods for each in both.under_each()} == {beam_of(study(holes)).shape.rods}
    assert [each.loading.senses for each in both.under_each()] == [[1], [1]]


@pytest.mark.parametrize(
    ("loads", "reason"),
    [
        ([{"uniform": 1, "kind": "rain"}], "cannot be 'rain'"),
        ([{"uniform": 1, "case": ["a", "b"]}], "takes one name"),
        ([{"uniform": 1, "kind": "snow"}] * 9, "512 ways"),
    ],
)
def test_wrong_alternatives_are_refused(loads, reason):
    with pytest.raises(InputError, match=reason):
        plan_of(study(HOLES, loads))


@pytest.mark.parametrize(
    ("load", "doubt"),
    [
        ({"force": 50000, "position": 3}, "position is read as 3 mm"),
        ({"force": 50000, "position": "= x"}, "position is read as 3 mm"),
        ({"force": 300, "position": 3000}, "force is read as 300 N"),
        ({"uniform": 20, "start": 1.5}, "start is read as 1.5 mm"),
        ({"uniform": 20, "end": 6}, "end is read as 6 mm"),
    ],
)
def test_a_study_has_the_doubts_of_the_check(load, doubt):
    more = {"half": 1.5, "x": "= 2 * half"} if "= x" in load.values() else {}
    assert plan_of(study(HOLES, [load], **more)).doubts == {0: f"CHECK THE UNITS: load.1.{doubt}"}


def test_a_hole_with_all_its_forces_in_kN_is_doubted():
    tables = study([circle(0, V=30, M=45)], loads=(), supports=())
    tables["parameters"] = {key: GLULAM[key] for key in ("material", "depth", "width")}
    assert "hole.1.M is read as 45 N mm, hole.1.V is read as 30 N" in plan_of(tables).doubts[0]


@pytest.mark.parametrize(
    ("position", "given", "is_noted"),
    [
        (500, {}, True),
        (5500, {"overhang_left": 300}, True),
        (500, {"overhang_left": 300}, False),
        (500, {"overhang": 300}, False),
        (600, {}, False),
    ],
)
def test_a_rule_says_where_the_overhang_of_the_check_breaks_its_limit(position, given, is_noted):
    # By hand: half a bearing of 100 mm, and 500 mm to the centre of a hole of 100 mm, leave 500 mm.
    base = {"material": "GL24h", "depth": 600, "width": 160, "bearing_length": 100}
    plan = plan_of(study([circle(position, 100)], criteria=["enbr"], base=base, **given))
    outcome = plan.checked.by_rule["enbr"][0]
    assert ("l_v = 500 < h = 600 mm" in outcome.note) == is_noted
    assert not outcome.outside_limits


def test_short_loads_at_the_supports_go_straight_into_them():
    # By statics, they change V at the hole by less than 0.1 %.
    ends = [(0, 50), (5990, 6000), (-120, -100)]
    short = [{"uniform": 20, "start": start, "end": end} for start, end in ends]
    loads = [{"uniform": 20}, *short, {"force": 2000, "position": 6000}]
    alone = outcome_of(study([circle(1500)])).factor
    assert outcome_of(study([circle(1500)], loads)).factor == pytest.approx(alone, rel=0.005)
    assert alone == pytest.approx(3.20, abs=0.02)
