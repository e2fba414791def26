"""Properties that the capacities must have whatever their values."""

from dataclasses import replace

import numpy as np
import pytest

import orchestrator
from orchestrator.beams.member import Hole
from orchestrator.criteria.method import Stressed
from orchestrator.criteria.stresses.hole_edge import EdgePoint, room_ahead
from orchestrator.models.beam.methods import methods_of
from tests.support import (
    capacities,
    capacities_of,
    make_beam,
    solved_field,
    solver_named,
    stressed,
    write_study,
)

BEAM = {"depth": 600, "width": 115}
SLOT = {"hole_length": 260, "hole_height": 150, "corner_radius": 30, "hole_offset": 60}
SPAN = {"span": 3000, "load_position": 1700, "hole_position": 600}
CASES = [
    ("glulam", BEAM | {"hole_diameter": 240, "moment_ratio": -6, "normal_ratio": 5}),
    ("glulam", BEAM | SLOT | {"moment_ratio": 2}),
    ("glulam", BEAM | SPAN | {"hole_diameter": 150, "holes": 2, "hole_spacing": 200}),
    ("ijoist", {"depth": 300, "hole_diameter": 206, "moment_ratio": 3, "normal_ratio": -2}),
    ("ijoist", {"depth": 400} | SLOT | SPAN),
]


def random_cases(count):
    random = np.random.default_rng(2011)
    for _ in range(count):
        depth = random.uniform(300, 1200)
        yield {
            "depth": depth,
            "width": random.uniform(60, 200),
            "hole_diameter": depth * random.uniform(0.1, 0.45),
            "hole_offset": depth * random.uniform(-0.15, 0.15),
            "moment_ratio": random.uniform(-6, 6),
            "normal_ratio": random.uniform(-5, 5),
        }


@pytest.mark.parametrize(("model", "case"), CASES)
def test_the_solvers_agree(model, case):
    assert capacities(model, "calculix", **case) == pytest.approx(capacities(model, **case), rel=1e-3)


@pytest.mark.parametrize(("model", "case"), CASES)
def test_halving_the_elements_changes_little(model, case):
    fine = capacities(model, **case, mesh_refinement=2)
    for name, value in capacities(model, **case).items():
        assert value == pytest.approx(fine[name], rel=0.02 if name.startswith("point") else 0.01), name


def test_superposed_and_scaled_cases_equal_direct_solves(tmp_path):
    levels = {
        "depth": [300, 900],
        "moment_ratio": [-3, 5],
        "normal_ratio": [7],
        "hole_diameter": "= 0.3 * depth",
    }
    names = list(capacities(**BEAM, hole_diameter=180))
    table = orchestrator.run(write_study(tmp_path, criteria=names, **levels), solver="calculix")
    assert len(list((tmp_path / "out" / "solves").iterdir())) == 1
    for row in table.to_dict("records"):
        direct = capacities(**{name: row[name] for name in ("width", *levels)})
        assert {name: row[f"V_{name}_kN"] for name in direct} == pytest.approx(direct, rel=2e-4)


@pytest.mark.parametrize("case", list(random_cases(3)))
def test_width_scales_as_the_theory_says(case):
    # Stress falls as 1 / width, and the Weibull volume grows with it.
    narrow, wide = capacities(**case), capacities(**case | {"width": 3 * case["width"]})
    for name in narrow:
        exponent = 1 - 1 / 5 if name.startswith(("pfm", "weibull")) else 1
        assert wide[name] / narrow[name] == pytest.approx(3**exponent, rel=1e-9)


@pytest.mark.parametrize("case", list(random_cases(3)))
def test_mirroring_changes_nothing(case):
    forces = {"N": case.pop("normal_ratio"), "V": 1, "M": case.pop("moment_ratio") * case["depth"]}
    original = capacities(**case, **forces)
    end_for_end = capacities(**case, **forces | {"V": -1})
    upside_down = capacities(
        **case | {"hole_offset": -case["hole_offset"]}, **forces | {"V": -1, "M": -forces["M"]}
    )
    # The meshes are not mirror images, so the agreement is that of the mesh.
    assert end_for_end == pytest.approx(original, rel=0.01)
    assert upside_down == pytest.approx(original, rel=0.01)


@pytest.mark.parametrize("case", list(random_cases(3)))
def test_pfm_tends_to_its_three_limits(case):
    # Danielsson and Gustafsson 2011, end of section 3.
    usual, brittle, uniform = capacities(**case), {"G_Ic": 3e-7, "G_IIc": 1e-6}, {"weibull_m": 5000}
    assert capacities(**case, **brittle)["pfm"] == pytest.approx(usual["weibull"], rel=1e-3)
    assert capacities(**case, **uniform)["pfm"] == pytest.approx(usual["mean_stress"], rel=3e-3)
    assert capacities(**case, **brittle, **uniform)["pfm"] == pytest.approx(usual["point_stress"], rel=3e-3)


def test_a_small_hole_in_a_web_in_tension_has_kirschs_stresses():
    # Kirsch 1898: 3 sigma at the edge, and sigma (1 + r^2 / (2 y^2) + 3 r^4 / (2 y^4)) ahead of it.
    depth, radius, force = 1000, 10, 1000
    same_as_web = {"flange_E_x": 5748, "flange_E_y": 5748, "flange_G_xy": 2395, "flange_nu_xy": 0.2}
    factors = capacities(
        "ijoist", depth=depth, hole_diameter=2 * radius, N=force, flange_width=8, **same_as_web
    )
    sigma, x0 = force / (8 * depth), 2 * 5748 * 3.494 / (np.pi * 30**2)
    ratio = radius / (radius + x0)
    mean = 1 + radius / x0 * (1 - ratio / 2 - ratio**3 / 2)
    assert factors["point_stress"] == pytest.approx(30 / (3 * sigma), rel=0.005)
    assert factors["mean_stress"] == pytest.approx(30 / (mean * sigma), rel=0.005)


@pytest.mark.parametrize(("model", "section"), [("glulam", {"width": 115}), ("ijoist", {})])
@pytest.mark.parametrize(("hole_position", "sign"), [(2400, 1), (9600, -1)])
def test_a_long_beam_agrees_with_a_segment_under_its_forces(model, section, hole_position, sign):
    beam = {"depth": 600, "hole_diameter": 180, "hole_offset": 50, **section}
    whole = capacities(model, **beam, span=12000, load_position=6000, hole_position=hole_position)
    # The usual segment ends before the disturbance has died out in glulam, and is 2 % weaker for it.
    segment = make_beam(model, **beam, V=sign, M=2400)
    longer = replace(segment, shape=replace(segment.shape, left=-3.5, right=3.5))
    state = Stressed(
        longer, solved_field(longer.shape, (longer.loading.load,), solver_named("builtin", model))
    )
    assert whole == pytest.approx(capacities_of(model, state), rel=0.01)


def test_a_path_stops_at_the_next_hole():
    shape = make_beam("ijoist", depth=400, hole_diameter=100, holes=2, hole_spacing=8).shape
    assert shape.holes == (Hole(-0.135, 0.25, 0.25, 0.125), Hole(0.135, 0.25, 0.25, 0.125))
    assert room_ahead(shape, EdgePoint((-0.01, 0), (1, 0), 1), 0.05) == pytest.approx(0.02)
    assert room_ahead(shape, EdgePoint((-0.26, 0), (-1, 0), 1), 0.05) == 0.05


def test_a_field_refuses_a_load_that_it_was_not_solved_for():
    field = stressed(**BEAM, hole_diameter=180, moment_ratio=1).field
    with pytest.raises(orchestrator.HolebeamError, match="does not cover"):
        methods_of("glulam")["pfm"].evaluate(
            Stressed(make_beam(**BEAM, hole_diameter=180, moment_ratio=2), field)
        )


def test_the_shear_force_is_that_at_the_hole_which_cracks(tmp_path):
    # The lever rule: a sixth of the load passes the first hole, and five sixths the second.
    loads = {"span": 6000, "load_position": 5000, "hole_position": 2000, "holes": 2, "hole_spacing": 3320}
    study = write_study(tmp_path, **loads, bearing_length=200, mesh_refinement=0.5)
    row = orchestrator.run(study, solver="builtin").iloc[0]
    assert (row["crack_hole_pfm"], row["V_pfm_kN"]) == pytest.approx((2, row["P_pfm_kN"] * 5 / 6))


def test_a_narrow_wall_between_two_holes_is_sampled_finely_enough():
    case = BEAM | {"hole_diameter": 400, "holes": 2, "hole_spacing": 18}
    assert capacities(**case) == pytest.approx(capacities(**case, mesh_refinement=2), rel=0.01)
