"""Studies whose beam is written as [[support]], [[load]] and [[hole]]."""

import re
import tomllib

import pandas as pd
import pytest

import orchestrator
from orchestrator.base.errors import InputError
from orchestrator.ccx.deck.render import render
from orchestrator.criteria.judging import hole_results, volume_effect
from orchestrator.fem.beam import shapes_without_neighbours
from orchestrator.fem.mesh import meshing
from orchestrator.fem.results.field import loads_to_solve
from orchestrator.fem.solvers.beam_deck import beam_variables, loaded_problem
from orchestrator.fem.solvers.solver import Solver
from orchestrator.models.beam.jobs import EvaluateJob, ToEvaluate
from orchestrator.study.basis import fixed_inputs, tied_inputs
from orchestrator.study.cases import design_points, make_plan
from orchestrator.study.read import build_study
from tests.support import ROOT, solved_field

GLULAM = {"material": "glulam-danielsson", "depth": 600, "width": 160, "bearing_length": 200, "overhang": 300}
JOIST = {"material": "ijoist-hermelin", "depth": 220}
UNIFORM = [{"uniform": 20}]
SCREWS = {"rod_diameter": 12, "rod_length": 400, "rod_angle": 60}


def circle(position, diameter=180, **more):
    return {"hole_position": position, "hole_diameter": diameter, **more}


def duct(position, **more):
    return {"hole_position": position, "hole_length": 300, "hole_height": 150, "corner_radius": 25, **more}


def study(holes=(), loads=UNIFORM, supports=(0, 6000), criteria=("pfm",), base=GLULAM, **parameters):
    return {
        "model": "ijoist" if base is JOIST else "glulam",
        "criteria": list(criteria),
        "parameters": base | parameters,
        "support": [{"position": x} for x in supports],
        "load": list(loads),
        "hole": list(holes),
    }


def plan_of(tables):
    checked = build_study(tables)
    return make_plan(checked, design_points(checked))


def beam_of(tables):
    plan = plan_of(tables)
    assert plan.invalid == {}
    return plan.checked.beams[0]


def outcome_of(tables):
    """Return the outcome by the first criterion, without starting a worker."""
    beam, fields = beam_of(tables), {}
    for shape in (beam.shape, *shapes_without_neighbours(beam.shape).values()):
        fields[shape] = solved_field(
            shape, loads_to_solve(shape, {beam.loading.load}, True), Solver("builtin")
        )
    job = EvaluateJob(
        {shape: field.to_bytes() for shape, field in fields.items()},
        [ToEvaluate(beam, tuple(plan_of(tables).setup.criteria), None)],
    )
    (answer,) = job(None, lambda stage: None)
    return answer.outcomes[tables["criteria"][0]]


def results_of(tables, out=None, solver="builtin"):
    return orchestrator.run(tables, out, solver=solver, jobs=1, report=False)


# From an independent implementation of the same model.
@pytest.mark.parametrize(
    ("holes", "expected"), [([circle(1200)], 2.685), ([circle(1200), duct(1800)], 2.261)]
)
def test_one_span_meets_the_reference(holes, expected):
    assert outcome_of(study(holes)).factor == pytest.approx(expected, rel=0.005)


def test_the_manual_s_beam_meets_the_reference_and_its_loads_share_one_solve(ccx, tmp_path):
    (text,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/study/whole-beams.md").read_text(), re.DOTALL)
    tables = tomllib.loads(text)
    light, row = (row for _, row in results_of(tables, tmp_path, "calculix").iterrows())
    assert row["load_factor_pfm"] == pytest.approx(1.516, rel=0.005)  # the independent implementation
    assert light["load_factor_pfm"] == pytest.approx(row["load_factor_pfm"] * 20 / 15)
    # Two equal spans have 3/8, 10/8 and 3/8 q l, and V = 75 kN - q 1300 mm at the second hole.
    assert [row[f"reaction_{number}_kN"] for number in (1, 2, 3)] == [45, 150, 45]
    assert (row["crack_hole_pfm"], row["V_pfm_kN"]) == (2, pytest.approx(49 * row["load_factor_pfm"]))

    tables["parameters"]["q"] = [-5, 0, 7]
    tables["hole"].reverse()
    with pytest.warns(UserWarning, match="1 invalid"):
        swept = results_of(tables, tmp_path, "calculix")
    assert len(ccx.log("start")) == 1
    assert list(swept["status"]) == ["ok", "invalid", "ok"]
    assert "the support at 6000 mm pulls" in swept["message"][0]
    assert swept["crack_hole_pfm"][2] == 1
    assert swept["load_factor_pfm_hole1"][2] == pytest.approx(row["load_factor_pfm_hole2"] * 20 / 7)


def test_two_far_holes_have_a_volume_effect_and_no_interaction():
    one, two = outcome_of(study([circle(1200)])), outcome_of(study([circle(1200), circle(4800)]))
    assert two.factor / one.factor == pytest.approx(2 ** (-1 / 5), rel=0.003)
    assert volume_effect(two) == pytest.approx(2 ** (-1 / 5), rel=0.003)
    assert [hole.own for hole in hole_results(two)] == pytest.approx([one.factor] * 2, rel=0.003)


def test_the_interaction_compares_a_hole_with_the_same_hole_alone():
    alone = outcome_of(study([circle(1200)], criteria=["mean_stress"]))
    first, _ = hole_results(outcome_of(study([circle(1200), duct(1800)], criteria=["mean_stress"])))
    assert first.alone == pytest.approx(alone.factor, rel=0.005)
    assert first.interaction < 0.95


def test_a_hole_in_a_cantilever_is_a_segment_under_the_same_forces():
    # The hole is five depths from the forces, whose local stresses fade slowly along the grain.
    loads = [{"force": 30_000, "position": 9000}, {"uniform": 5, "end": 1500}]
    beam = study([circle(6000)], loads, (0, 3000), overhang_right=6000)
    segment = study(
        [{"hole_diameter": 180, "V": 30_000, "M": -90e6}],
        [],
        (),
        base={"material": "glulam-danielsson", "depth": 600, "width": 160},
    )
    assert outcome_of(beam).factor == pytest.approx(outcome_of(segment).factor, rel=0.005)
    assert "the support at 0 mm pulls" in beam_of(beam).loading.note


def test_the_mirror_image_of_a_joist_has_the_same_capacity():
    def joist(side):
        holes = [circle(side * 200, 100), circle(side * 330, 60, hole_offset=20)]
        start, end = sorted((side * 100, side * 1000))
        loads = [{"uniform": 3, "start": start, "end": end}, {"force": -800, "position": side * 1400}]
        return outcome_of(study(holes, loads, (0, side * 900, side * 1800), ["mean_stress"], JOIST))

    assert joist(-1).factor == pytest.approx(joist(1).factor, rel=0.005)


@pytest.mark.parametrize(
    "hole",
    [circle(1500, hole_offset=30), duct(4500, **SCREWS), duct(1500, panel_thickness=9, panel_length=500)],
)
def test_a_released_beam_written_as_tables_has_the_same_shape(hole):
    released = study([], [], (), span=6000, load_position=2500, **hole)
    tables = study([hole], [{"force": 5000, "position": 2500}])
    assert beam_of(tables).shape == beam_of(released).shape


def test_each_hole_has_its_own_rods_on_the_side_of_its_shear_force():
    holes = [circle(1200, **SCREWS), circle(3000), circle(4800, **SCREWS)]
    plan = plan_of(study(holes, [{"uniform": "= q"}], q=[10, 20, -10]))
    assert len(plan.checked.by_shape) == 2
    for index, expected in ((0, [1, -1]), (2, [-1, 1])):
        shape = plan.checked.beams[index].shape
        upper = [rod for rod in shape.rods if rod.start[1] > 0]
        assert [rod.hole for rod in upper] == [0, 2]
        assert [1 if rod.end[0] > rod.start[0] else -1 for rod in upper] == expected


def test_panels_of_two_holes_each_get_their_own_section():
    holes = [circle(x, panel_thickness=t, panel_length=400) for x, t in ((1200, 8), (4800, 16))]
    plan = plan_of(study(holes, mesh_refinement=0.5))
    deck = render(plan.setup.templates(), beam_variables(loaded_problem(plan.checked.beams[0])))
    sections = re.findall(r"\*SOLID SECTION, ELSET=PANEL.*\n(.*)", deck)
    assert [float(each) for each in sections] == pytest.approx([0.01 * 16 / 160, 0.01 * 32 / 160])


def test_a_rule_judges_each_hole_as_it_would_alone():
    def by_rule(holes):
        return results_of(study(holes, [{"uniform": 3}], (0, 4000), ["swelite"], JOIST, V_k=10_000)).iloc[0]

    row = by_rule([circle(3000, 120), circle(500, 60)])
    # Eq. 2.7 of Hermelin 2006, with V at the edge that is nearer to the support.
    assert row["load_factor_swelite_hole1"] == pytest.approx(10_000 * (173 - 108) / 173 / (3 * 1060))
    assert row["load_factor_swelite_hole2"] == pytest.approx(10_000 * (173 - 54) / 173 / (3 * 1530))
    assert (row["load_factor_swelite"], row["crack_hole_swelite"]) == (row["load_factor_swelite_hole1"], 1)


def test_a_rule_for_plain_holes_gives_a_beam_with_rods_no_value():
    row = results_of(study([circle(1200, **SCREWS), circle(4800)], criteria=["din_na"], f_t90k=0.5)).iloc[0]
    assert pd.isna(row[["load_factor_din_na", "load_factor_din_na_hole1"]]).all()
    assert row["load_factor_din_na_hole2"] > 0
    assert "plain glulam only" in row["message"]


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        (study([circle(1200), duct(1400)]), "the holes 1 and 2 overlap"),
        (study([circle(1200), circle(5850)]), "hole 2, from 5760 to 5940 mm, lies over the support at 6000"),
        (study([circle(7000)]), "does not fit in the beam"),
        (study([circle(1200)], supports=[0]), "mechanism"),
        (study([circle(1200)], supports=[0, 6]), "lengths are in mm"),
        (study([circle(1200)], [{"uniform": 5, "end": 6400}]), "'load.1': end 6400 is off the beam"),
        (study([circle(1200)], [{"force": 5000, "position": -301}]), "position -301 is off the beam"),
        (study([circle(1200), circle(2400, 700)]), "'hole.2': the hole does not fit"),
        (study([circle(1200, panel_thickness=9, panel_length=1200), circle(1800)]), "edge of a panel"),
        (study([circle("= 1 / a")], a=0), "hole_position has no value"),
    ],
)
def test_a_beam_that_cannot_exist_gets_a_reason(tables, reason):
    assert reason in plan_of(tables).invalid[0]


@pytest.mark.parametrize(
    ("tables", "advice"),
    [
        (study([circle(1200)], span=6000), r"'span' in \[parameters\] and \[\[support\]\]"),
        (study([circle(1200)], hole_offset=20), "'hole_offset' in .* describe the same thing"),
        (study([circle(1200)], load_position=2000), "describe the same thing"),
        (study([circle(1200)], moment_ratio=2), "gets its section forces from its loads"),
        (study([circle(1200)], [{"uniform": [5, 10]}]), "takes one value"),
        (study([circle(1200)], [{"uniform": "= p"}]), "'load.1.uniform' reads 'p'"),
        (study([circle(1200)], [{"force": 5000}]), "'load.1.position' is missing"),
        (study([circle(1200)], []), "no load"),
        (study([circle(1200)], supports=[]), "no supports"),
        (study([circle(1200, hole_ofset=5)]), "Did you mean 'hole_offset'"),
        (study([circle(1200)], q=20), "'q' in .* is used by neither"),
    ],
)
def test_a_wrong_study_is_refused_with_advice(tables, advice):
    with pytest.raises(InputError, match=advice):
        build_study(tables)


def test_names_that_the_tables_read_are_inputs_of_the_model():
    tables = study(
        [circle("= x")], [{"uniform": "= q"}], (0, "= span"), span=[5000, 6000], x="= span / 5", q=9
    )
    checked, plan = build_study(tables), plan_of(tables)
    assert [beam.member.holes[0].position for beam in plan.checked.beams.values()] == [1000, 1200]
    fixed = fixed_inputs(checked, plan.cases.assign(status="ok"))
    assert (fixed["q"], tied_inputs(checked, fixed)) == (9, {"x": "span / 5"})


def test_a_load_in_kilonewtons_raises_a_doubt():
    plan = plan_of(study([circle(1200)], [{"force": "= F", "position": 3000}], F=[30, 30_000]))
    assert plan.doubts == {0: "CHECK THE UNITS: load.1.force is read as 30 N"}


@pytest.mark.parametrize(
    ("holes", "refinement"),
    [
        ([circle(1200, **SCREWS), duct(1900), circle(4800, panel_thickness=9, panel_length=400)], 0.5),
        ([circle(1200), circle(1900), circle(5400)], 1),  # with long elements
    ],
)
def test_the_sizes_of_a_long_beam_are_those_of_all_formulas_together(monkeypatch, holes, refinement):
    shape = beam_of(study(holes, supports=(0, 6000, 12_000), mesh_refinement=refinement)).shape
    together = meshing.mesh_shape(shape)
    monkeypatch.setattr(meshing, "is_long", lambda shape: True)
    assert len(meshing.mesh_shape(shape).nodes) == pytest.approx(len(together.nodes), rel=0.002)


def test_fits_and_charts_are_told_that_the_tables_were_fixed():
    basis = build_study(study([circle(1500)])).model.basis(["V_pfm_kN"])
    assert "only for the supports, loads and holes of their study" in basis
