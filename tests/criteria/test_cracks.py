"""Meshed cracks, the treatments of a path that does not fit, and the notched beam."""

import math
from dataclasses import replace

import numpy as np
import pytest

import orchestrator
from orchestrator.beams.member import Hole
from orchestrator.criteria.initial_crack import TIP_ELEMENTS
from orchestrator.fem.mesh.meshing import mesh_shape
from orchestrator.fem.mesh.problem import add_line_load, load_mesh
from orchestrator.fem.results.intensity import mode_one_modulus, mode_two_modulus, stress_intensity
from orchestrator.fem.shape.geometry import Crack
from orchestrator.fem.solve import solve_problem
from tests.support import capacities, make_beam, outcome, solver_named, write_study

REFERENCE = {"depth": 600, "width": 115, "hole_diameter": 180, "moment_ratio": 4}
TOUCHING = {"depth": 220, "hole_length": 126, "hole_height": 126, "corner_radius": 20, "moment_ratio": 1.3}
NOTCH = {"depth": 600, "width": 100, "notch_depth": 240, "notch_distance": 300}


@pytest.mark.parametrize("solver", ["builtin", "calculix"])
@pytest.mark.parametrize(("sigma", "tau"), [(1, 0), (0, 1), (1, -2)])
def test_a_crack_in_a_large_orthotropic_plate(tmp_path, solver, sigma, tau):
    # Sih, Paris and Irwin 1965: K_I = sigma sqrt(pi a) and K_II = tau sqrt(pi a), whatever the stiffnesses.
    # The crack starts from a pinhole of 1/1000 of its length 2 a.
    crack = Crack.along((2.5e-5, 0), (1, 0), 0.05, TIP_ELEMENTS)
    shape = replace(make_beam(**REFERENCE).shape, holes=(Hole(0.0, 5e-5, 5e-5, 2.5e-5),), cracks=(crack,))
    mesh = mesh_shape(shape)
    problem = load_mesh(shape, mesh, [(0.0, 0.0, 0.0)])
    for side in (-1, 1):
        for axis, level, traction in ((0, shape.right, (0, tau)), (1, 0.5, (tau, sigma))):
            sides, pull = mesh.sides_on(axis, side * level)[0], side * np.array(traction)
            add_line_load(
                problem.forces[0], mesh, sides, lambda at, pull=pull: np.broadcast_to(pull, at.shape)
            )
    solution = solve_problem(problem, solver_named(solver, "glulam"), tmp_path, lambda stage: None)
    found = stress_intensity(shape, mesh, solution.displacement)[0] / math.sqrt(math.pi * 0.025)
    assert tuple(found) == pytest.approx((sigma, tau), rel=0.01, abs=0.003)


def test_a_glulam_crack_meets_wus_criterion_on_both_solvers_and_meshes():
    found = outcome("initial_crack", **REFERENCE)
    released = found.extras
    assert math.sqrt(released["G_I_initial_crack"] / 0.3) + released[
        "G_II_initial_crack"
    ] / 1.05 == pytest.approx(1)
    assert outcome("initial_crack", solver="calculix", **REFERENCE).factor == pytest.approx(
        found.factor, rel=1e-3
    )
    assert outcome("initial_crack", **REFERENCE, mesh_refinement=2).factor == pytest.approx(
        found.factor, rel=0.01
    )


def test_the_four_treatments_of_a_short_path():
    # Hermelin 2006, section 4.9: the point stress is on the safe side, and so is the shortened path.
    found = {
        name: outcome("mean_stress", "ijoist", **TOUCHING, short_path=name)
        for name in ("point_stress", "shortened", "extended", "initial_crack")
    }
    assert all("does not fit" in each.note for each in found.values())
    assert found["point_stress"].factor < found["shortened"].factor < found["extended"].factor
    for name in ("point_stress", "initial_crack"):
        assert found[name].factor == outcome(name, "ijoist", **TOUCHING).factor
    assert "may be too high" in found["initial_crack"].note
    fits = {"depth": 220, "hole_diameter": 63}
    assert outcome("mean_stress", "ijoist", **fits, short_path="point_stress") == outcome(
        "mean_stress", "ijoist", **fits
    )


def test_cracked_solves_are_stored_shared_and_can_fail_alone(tmp_path, ccx):
    joist = {"material": "ijoist-hermelin", "depth": 220, "hole_diameter": 63, "mesh_refinement": 0.7}

    def run(criteria, **change):
        ccx.forget()
        return orchestrator.run(write_study(tmp_path, model="ijoist", criteria=criteria, base=joist | change))

    run(["point_stress"])
    ccx.inject("exit 1")
    with pytest.warns(UserWarning, match="1 failed"):
        assert "deck and log in" in run(["initial_crack"])["message"][0]
    ccx.heal()
    # Four times G_f at twice the strength keeps the crack's length, and doubles the capacity.
    both = run(["initial_crack"], f_t=[30, 60], G_f="= 3.494 * (f_t / 30)**2")["V_initial_crack_kN"]
    assert len(ccx.log("start")) == 2
    assert both[1] == pytest.approx(2 * both[0], rel=1e-6)
    run(["initial_crack", "mean_stress"], f_t=45, G_f=3.494 * 2.25)
    assert ccx.log() == []


def test_the_energy_release_at_a_notch_is_the_growth_of_its_compliance(tmp_path):
    # G = 1/2 dC/da for a unit load and width. The built-in solver has the digits for this difference.
    whole = make_beam("notch", **NOTCH).shape
    work, released = [], []
    for length in (0.05, 0.09):
        shape = replace(whole, cracks=(Crack.along((0, whole.notch.y), (1, 0), length, TIP_ELEMENTS),))
        problem = load_mesh(shape, mesh_shape(shape), [(1.0,)])
        moved = solve_problem(
            problem, solver_named("builtin", "notch"), tmp_path, lambda stage: None
        ).displacement
        work.append((problem.forces * moved).sum())
        K_I, K_II = stress_intensity(shape, problem.mesh, moved)[0]
        timber = shape.web.stiffness
        released.append(K_I**2 / mode_one_modulus(timber) + K_II**2 / mode_two_modulus(timber))
    assert np.mean(released) == pytest.approx((work[1] - work[0]) / 0.08, rel=0.01)


def test_a_long_notch_agrees_with_gustafssons_equation(tmp_path):
    # His equation is beam theory with an allowance for the corner, so it becomes exact for a long notch. It
    # sets the whole energy release rate, of both modes, equal to G_Ic.
    long_notch = NOTCH | {"notch_distance": 6000, "material": "glulam-danielsson"}
    study = write_study(tmp_path, model="notch", criteria=["initial_crack", "gustafsson"], base=long_notch)
    row = orchestrator.run(study, solver="builtin").iloc[0]
    released = row["G_I_initial_crack"] + row["G_II_initial_crack"]
    assert row["V_initial_crack_kN"] * math.sqrt(0.3 / released) == pytest.approx(
        row["V_gustafsson_kN"], rel=0.04
    )


def test_beam_theories_are_flagged_close_to_the_support(tmp_path):
    base = NOTCH | {"material": "glulam-danielsson", "notch_distance": [150, 300]}
    table = orchestrator.run(write_study(tmp_path, model="notch", criteria=["gustafsson"], base=base))
    assert ["close to the support" in message for message in table["message"]] == [True, False]


def test_a_notched_beam_by_every_method(tmp_path):
    criteria = ["initial_crack", "mean_stress", "pfm", "gustafsson", "beam_theory", "eurocode"]
    base = NOTCH | {"material": "glulam-danielsson", "f_vk": 3.5, "k_cr": 1}
    row = orchestrator.run(write_study(tmp_path, model="notch", criteria=criteria, base=base)).iloc[0]
    assert row[[f"V_{name}_kN" for name in criteria]].notna().all()
    assert (row["crack_x_pfm"], row["crack_y_pfm"]) == pytest.approx((0, 0), abs=1)
    # EN 1995-1-1 eq. 6.62 by hand: k_v = 6.5 / (sqrt(600) (sqrt(0.24) + 0.4 sqrt(1 / 0.6 - 0.36))) = 0.2802.
    assert row["V_eurocode_kN"] == pytest.approx(0.2802 * 3.5 * 100 * 360 / 1.5 / 1000, rel=1e-3)
    square = capacities("notch", **NOTCH)
    assert capacities("notch", **NOTCH, mesh_refinement=2) == pytest.approx(square, rel=0.01)
    assert capacities("notch", **NOTCH, notch_slope=4)["pfm"] > 1.1 * square["pfm"]


def test_small_beams_are_flagged_and_fractiles_follow_weibull(tmp_path):
    tail = "[probability]\nfractiles = [0.05]\nloads_kN = [40]"
    study = write_study(tmp_path, tail, depth=[180, 600], hole_diameter="= depth / 3")
    small, large = orchestrator.run(study, solver="builtin").to_dict("records")
    assert ("may be too high" in small["message"], large["message"]) == (True, "")
    scale = large["V_pfm_kN"] / math.gamma(1.2)
    assert large["V_pfm_p5_kN"] == pytest.approx(scale * (-math.log(0.95)) ** 0.2)
    assert large["probability_pfm_40kN"] == pytest.approx(1 - math.exp(-((40 / scale) ** 5)))
