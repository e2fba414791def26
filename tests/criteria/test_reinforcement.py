"""Rods, panels and cross layers. The beam is that of Tapia and Aicher 2016."""

import math

import pandas as pd
import pytest

import orchestrator
from orchestrator.base.errors import InvalidCase
from tests.support import capacities, make_beam, outcome, write_study

BEAM = {"depth": 450, "width": 120, "hole_diameter": 135, "moment_ratio": 2.15}
ROD = {"rod_diameter": 18}
PANEL = {"panel_thickness": 15, "panel_length": 400, "panel_height": 300}


def rod_forces(**values):
    extras = outcome("rod_diameter", **values).extras
    return {name: value for name, value in extras.items() if name != "profile"}


def bond_of(rod):
    """Return the bond stiffness in MPa/mm times the diameter, for a rod of BEAM."""
    return rod.bond * 13700 * 120 / 450 / rod.count / math.pi


@pytest.mark.parametrize(
    ("rod", "expected"),
    [
        # By hand, with G_xy = 850: sqrt(85 x 850) / (9 ln(120 / 18)) = 15.743, in series with 1000.
        ({}, 15.499),
        # G_side = 467.5, and each rod has half the width: 630.38 / (9 ln(60 / 18)) = 58.176.
        ({"rod_angle": 45, "rod_count": 2}, 54.978),
        ({"G_xy": 425}, 7.810),
        ({"rod_bond_stiffness": 1000}, 1000),
        ({"rod_bond": "screwed", "rod_angle": 45}, 25 / math.pi),
    ],
)
def test_only_the_default_bond_of_a_glued_rod_has_the_timber_in_series(rod, expected):
    first = make_beam(**BEAM, **ROD, **rod).shape.rods[0]
    assert bond_of(first) / 18 == pytest.approx(expected, rel=1e-4)


def test_compression_rods_have_the_bond_of_their_own_diameter_and_count():
    both = {"rod_diagonals": "both", "compression_rod_diameter": 18, "compression_rod_count": 2}
    last = make_beam(**BEAM, **both, rod_diameter=12, rod_angle=45).shape.rods[-1]
    assert last.diagonal == "compression"
    assert bond_of(last) / 18 == pytest.approx(54.978, rel=1e-4)


@pytest.mark.parametrize(
    "nothing",
    [
        ROD | {"rod_E": 1e-3},
        ROD | {"rod_bond_stiffness": 1e-6},
        PANEL | {"panel_thickness": 1e-4},
        {"rod_diameter": 0},
    ],
)
def test_vanishing_reinforcement_gives_the_plain_beam(nothing):
    found, plain = capacities(**BEAM, **nothing), capacities(**BEAM)
    assert found == pytest.approx(plain, rel=0.02)
    assert found["pfm"] == pytest.approx(plain["pfm"], rel=0.003)


def test_panels_of_the_same_timber_are_a_wider_beam():
    same = {"panel_E_x": 13700, "panel_E_y": 460, "panel_G_xy": 850, "panel_nu_xy": 0.35}
    long_beam = BEAM | {"moment_ratio": None, "span": 3600, "load_position": 2700, "hole_position": 1800}
    panelled = capacities(**long_beam, **same, panel_thickness=30, panel_length=3400)
    assert panelled["mean_stress"] == pytest.approx(1.5 * capacities(**long_beam)["mean_stress"], rel=0.01)


def test_cross_layers_of_an_isotropic_material_change_no_stress():
    isotropic = BEAM | {"E_y": 13700, "G_xy": 13700 / 2.7}
    layered, plain = capacities(**isotropic, cross_layers=40), capacities(**isotropic)
    assert layered["mean_stress"] == pytest.approx(plain["mean_stress"], rel=0.01)
    assert layered["pfm"] == pytest.approx(plain["pfm"] * 1.5**0.2, rel=0.005)


def test_a_rod_in_uniform_strain_has_the_shear_lag_force():
    # Volkersen: F = E A strain (1 - 1 / cosh(L / 2 sqrt(k / (E A)))), for a very thin rod.
    rod = {"rod_diameter": 1, "rod_angle": 30, "rod_bond_stiffness": 2, "rod_distance": 100}
    pulled = {"depth": 450, "width": 120, "hole_diameter": 5, "normal_ratio": 1e5}
    strain = 1e5 / (450 * 120 * 13700) * (0.75 - 0.35 * 0.25)
    axial, bond = 210000 * math.pi / 4, 2 * math.pi
    expected = axial * strain * (1 - 1 / math.cosh(450 * math.sqrt(bond / axial)))
    assert rod_forces(**pulled, **rod)["rod_tension"] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    "reinforcement", [ROD | {"rod_angle": 45, "rod_diagonals": "both"}, PANEL, {"cross_layers": 30}]
)
def test_the_solvers_agree(reinforcement):
    case = BEAM | reinforcement
    assert capacities(solver="calculix", **case) == pytest.approx(capacities(**case), rel=1e-3)
    if "rod_diameter" in case:
        assert rod_forces(solver="calculix", **case) == pytest.approx(rod_forces(**case), rel=1e-3)


@pytest.mark.parametrize("rods", [{}, {"rod_bond": "screwed", "rod_angle": 60, "rod_length": 350}])
def test_rod_forces_converge_and_grow_with_the_crack(rods):
    forces = rod_forces(**BEAM, **ROD, **rods)
    assert forces == pytest.approx(rod_forces(**BEAM, **ROD, **rods, mesh_refinement=2), rel=0.02, abs=1e-3)
    assert forces["rod_tension_cracked"] > 1.1 * forces["rod_tension"]


def test_the_end_of_a_rod_in_the_timber_does_not_govern_a_peak():
    case = BEAM | ROD | {"rod_angle": 45, "rod_length": 380, "rod_bond_stiffness": 1000}
    fine = outcome("point_stress", **case, mesh_refinement=2)
    assert outcome("point_stress", **case).factor == pytest.approx(fine.factor, rel=0.02)
    assert "end of a rod is left out" in fine.note


def test_inclined_rods_follow_the_sign_of_the_shear_force():
    case = BEAM | ROD | {"rod_angle": 45, "moment_ratio": None, "M": 675}
    assert rod_forces(**case, V=-1) == pytest.approx(rod_forces(**case, V=1), rel=0.01, abs=1e-3)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (ROD | {"rod_distance": 8}, "through the hole"),
        (ROD | {"rod_angle": 30, "holes": 2, "hole_spacing": 40}, "neighbouring hole"),
        (ROD | {"rod_length": 451}, "outside the beam"),
        (ROD | {"rod_count": 7}, "outside the beam"),
        (
            ROD
            | {
                "moment_ratio": None,
                "span": 3000,
                "load_position": 900,
                "hole_position": 100,
                "rod_angle": 30,
            },
            "end",
        ),
        (ROD | {"rod_bond": "nailed"}, "glued, screwed"),
        ({"rod_diameter": math.nan}, "write 0"),
        (ROD | {"holes": 2, "hole_spacing": 90}, "collide"),
        (
            ROD
            | {
                "moment_ratio": None,
                "span": 3000,
                "load_position": 1500,
                "hole_position": 900,
                "holes": 2,
                "hole_spacing": 1000,
            },
            "sign of V",
        ),
        ({"rod_angle": 45}, "not rod_diameter"),
        (ROD | PANEL, "one reinforcement"),
        (PANEL | {"panel_length": 130}, "does not cover"),
        (PANEL | {"hole_offset": 100}, "outside the beam"),
        ({"cross_layers": 120}, "less than the width"),
    ],
)
def test_impossible_reinforcement(change, reason):
    with pytest.raises(InvalidCase, match=reason):
        make_beam(**BEAM | change)


def test_a_study_sweeps_rods_and_says_what_does_not_apply(tmp_path):
    base = BEAM | {"material": "glulam-danielsson", "rod_diameter": [0, 18], "f_t90k": 0.5}
    plain, rods = orchestrator.run(
        write_study(tmp_path, criteria=["pfm", "din_na"], base=base), solver="builtin"
    ).to_dict("records")
    assert rods["V_pfm_kN"] > plain["V_pfm_kN"]
    assert (math.isnan(plain["V_din_na_kN"]), math.isnan(rods["V_din_na_kN"])) == (False, True)
    assert "plain glulam only" in rods["message"]
    along = pd.read_csv(tmp_path / "out" / "rod_forces.csv")
    assert set(along["case"]) == {2}
    peaks = along.groupby("state")["force_per_V"].max()
    assert tuple(peaks) == pytest.approx((rods["rod_tension_cracked"], rods["rod_tension"]), rel=1e-3)
    assert (along.loc[along["along"].isin([0, 450]), "force_per_V"] == 0).all()
