"""The worked values of the Graz thesis, chapter 3-7.1, computed by the equations of the design check."""

from orchestrator.beams.beam_types import GLULAM
from orchestrator.beams.member import Hole, Section
from orchestrator.beams.statics import SectionForces
from orchestrator.codes import specimens
from orchestrator.codes.equation import Working
from orchestrator.codes.glulam import bearing, bending, rods, shear, standards, tension
from orchestrator.codes.glulam.code_rule import broken_limits
from orchestrator.codes.glulam.limits import hole_working
from orchestrator.fem.beam import read_unsolved_beam
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import Check, Deviation, Findings, read_frame, read_rows, within

# Tables 3.2 and 3.3.
_SECTION = Section(depth=600, width=160)
_HOLE = Hole(position=0, length=300, height=300, radius=150)
_CENTRE, _AT_45, _EDGE, _MIDSPAN = 525, 630, 675, 1125

# The thesis's mean strength across the grain (eq. 3.8), and the load at midspan that it gives series B.
_GRAZ_F_T90 = "f_t90_mean"
_GRAZ_LOAD = "B_P_mean"


def graz_values(bench: Bench) -> Findings:
    return Findings(
        [worked_values(), _din_na(bench)],
        remarks=["The code rules come from the Graz thesis, a secondary source, and not from the standards."],
    )


def _din_na(bench: Bench) -> Check:
    """The thesis takes M at the 45 degree point, and the rule at the hole's edge: 0.7 % apart."""
    printed = read_frame("graz_worked.csv").set_index("key")["published"]
    beam = read_frame("graz_series.csv").query("series == 'B'")
    cases = beam[["depth", "width", "hole_diameter"]].assign(moment_ratio=beam.eval("hole_position / depth"))
    result = bench.run("graz-din-na", "glulam", ["din_na"], cases, {"f_t90k": printed[_GRAZ_F_T90]}).iloc[0]
    member = read_unsolved_beam(GLULAM, cases.to_dict("records")[0]).member
    where = "outside" if broken_limits(standards.DIN_NA, member) else "inside"
    what = f"V, kN; flagged as {where} the limits"
    row = within(0.01, what, result["V_din_na_kN"], printed[_GRAZ_LOAD] / 2)
    return Check("Graz thesis, series B by din_na", [row])


def worked_values() -> Check:
    """A value without a tolerance is misprinted, or its equation is not implemented."""
    computed = _strengths() | _series_a() | _series_b() | _series_c() | _inclined()
    rows, deviations = [], []
    for row in read_rows("graz_worked.csv"):
        unit = f" in {row['unit']}" if row["unit"] else ""
        what = f"{row['series']}, eq. {row['equation']}: {row['what']}{unit}"
        ours, printed = computed[row["key"]], float(row["published"])
        if row["tolerance"]:
            rows.append(within(float(row["tolerance"]), f"Series {what}", ours, printed))
        else:
            bound = float(row["bound_least"]), float(row["bound_most"])
            deviations.append(Deviation(f"Graz, series {what}", ours, printed, row["note"], bound))
    return Check("Graz thesis, worked values of chapter 3-7.1", rows, deviations=deviations)


def _start(**values: float) -> Working:
    return hole_working(_SECTION, _HOLE).given(k_cr=1, rho_k=440, k_ax=1, f_axk=10).given(**values)


def _strengths() -> dict[str, float]:
    return {
        "f_v_gehri": specimens.shear_strength_gehri(1050 * 160),
        "f_v_brandner": specimens.shear_strength_brandner(1050 * 160),
        "f_t90_mean": specimens.mean_from_characteristic(0.5, 0.20),
        "f_v_95": specimens.upper_fractile(3.5, 0.15),
    }


def _series_a() -> dict[str, float]:
    work = _start(l_s=150, k_c90=1.8, f_c90k=3.3, d_r=12, d_1=7.1, l_ef=300, f_yk=1000, c_h=147)
    per_newton = work.find(shear.GROSS, V=1)
    force = 4.36 / per_newton
    work = work.given(R=force, M=force * _MIDSPAN, n_0=3, n_90=2, a_1=50, a_1c=175)
    capacity = bearing.screwed_capacity(work)
    return {
        "A_V_mean": 3.5 / per_newton / 1e3,
        "A_V_95": force / 1e3,
        "A_M": work["M"] / 1e6,
        "A_sigma_m": work.find(bending.GROSS),
        "A_sigma_c90": work.find(bearing.STRESS),
        "A_eta_c90": work["sigma_c90"] / (work["k_c90"] * work["f_c90k"]),
        "A_R_ax": work["R_axk"] / 1e3,
        "A_kappa_c": work["kappa_c"],
        "A_k": work["k"],
        "A_N_pl": work["N_plk"] / 1e3,
        "A_N_ki": work["N_kik"] / 1e3,
        "A_l_ef2": work["l_ef2"],
        "A_R_c90": capacity / 1e3,
        "A_eta_screwed": force / capacity,
    }


def _at_hole(force: float) -> Working:
    """Return the stresses at the hole under a shear force, with the two sums of eq. 3.124 and 3.125."""
    work = _start(V=force)
    left, right = (SectionForces(0.0, force, force * x) for x in (2 * _CENTRE - _EDGE, _EDGE))
    tension.tensile_force(work, True, left, right)
    tension.tensile_stress(work, True, standards.ONORM.stress)
    bending.net_modulus(work)
    half_depth = bending.CHORD_MODULUS(b=work["b"], h_c=work["h"] / 2)
    work.find(bending.STRESS, "sigma_edge", M=force * _AT_45, M_c=force / 2 * work["a"] / 2, W_c=half_depth)
    bending.chord_modulus(work, is_round=True)
    work.find(bending.SECONDARY_ROUND)
    work.find(bending.STRESS, "sigma_45", M=right.M)
    return work


def _series_b() -> dict[str, float]:
    force = 100_100
    work = _at_hole(force)
    values = {"B_l_t90": work["l_t90"], "B_k_t90": work["k_t90"], "B_W_chord": work["W_c"]}
    for level, strength in (("mean", 0.745), ("95", 0.990)):
        factor = strength / work["sigma_t90"]
        values |= {f"B_F_{level}": factor * work["F_t90"] / 1e3, f"B_P_{level}": 2 * factor * force / 1e3}
    return values | {"B_sigma_45": work["sigma_45"], "B_sigma_edge": work["sigma_edge"]}


def _series_c() -> dict[str, float]:
    force = 4.36 / _start().find(shear.NET, V=1)
    work = _at_hole(force).given(d_r=12, l_r=500)
    rods.lengths_to_cracks(work, is_round=True, inclined=False)
    return {
        "C_V": force / 1e3,
        "C_sigma_hole": force * _CENTRE / work["W_n"],
        "C_sigma_45": work["sigma_45"],
        "C_sigma_edge": work["sigma_edge"],
        "C_F_t90": work["F_t90"] / 1e3,
        "C_sigma_t90": work.find(standards.ONORM.stress, F_t90=38_700),
        "C_l_ad": work.find(rods.ANCHORAGE),
        "C_R_ax": work.find(rods.WITHDRAWAL) / 1e3,
        "C_eta": work["F_t90"] / (2 * work["R_axk"]),
    }


def _inclined() -> dict[str, float]:
    values = {}
    for series, angle, distance, length, rod_force in (
        ("D", 45, 40, 560, 119.6),
        ("G", 40, 32, 600, 89.2),
        ("H", 40, 32, 600, 150.0),
    ):
        work = _start(alpha=angle, a_1c=distance, l_r=length, d_r=16, V=1, M=_CENTRE)
        values[f"{series}_V"] = rod_force / rods.rod_force(work)
        rods.lengths_to_cracks(work, is_round=True, inclined=True)
        values |= {f"{series}_h_ef": work["h_ef"], f"{series}_l_ad": work["l_ado"]}
        if series == "D":
            work.find(rods.ANCHORAGE)
            values["D_f_ax"] = work.find(rods.THREAD_STRENGTH)
            values["D_R_ax"] = work.find(rods.THREAD_WITHDRAWAL) / 1e3
            values["D_F_ax"] = 2 * values["D_R_ax"]
    return values
