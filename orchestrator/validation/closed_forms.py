"""The sources that need no solve."""

from orchestrator.beams.glulam import GLULAM
from orchestrator.codes.glulam import din_na
from orchestrator.codes.glulam.code_rule import broken_limits
from orchestrator.fem.beam import read_unsolved_beam
from orchestrator.validation import beam_theory, colling, graz_worked
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import Check, Findings
from orchestrator.validation.published import read_frame, within

# The thesis's mean strength across the grain (eq. 3.8), and the load at midspan that it gives series B.
_GRAZ_F_T90 = "f_t90_mean"
_GRAZ_LOAD = "B_P_mean"


def beam_theory_values(bench: Bench) -> Findings:
    return Findings(
        [
            Check("Second implementation, glulam, beam_theory", beam_theory.capacities(), expected="Second"),
            Check(
                "The energy release rate of a notch, beam_theory",
                beam_theory.energy_identities(),
                expected="Exact",
            ),
        ]
    )


def colling_values(bench: Bench) -> Findings:
    return Findings(
        [
            Check("Colling 1986, fullness factors", colling.fullness_factors(), ""),
            Check("Colling 1986, ratios of tables 1 and 2", colling.ratios(), ""),
        ]
    )


def graz_values(bench: Bench) -> Findings:
    rows = [within(row.tolerance, *row[:3]) for row in graz_worked.worked_values()]
    deviations = [row._replace(what=f"Graz, s{row.what[1:]}") for row in graz_worked.discrepancies()]
    return Findings(
        [Check("Graz thesis, worked values of chapter 3-7.1", rows, deviations=deviations), _din_na(bench)],
        remarks=["The code rules come from the Graz thesis, a secondary source, and not from the standards."],
    )


def _din_na(bench: Bench) -> Check:
    """The thesis takes M at the 45 degree point, and the rule at the hole's edge: 0.7 % apart."""
    printed = read_frame("graz_worked.csv").set_index("key")["published"]
    beam = read_frame("graz_series.csv").query("series == 'B'")
    cases = beam[["depth", "width", "hole_diameter"]].assign(moment_ratio=beam.eval("hole_position / depth"))
    result = bench.run("graz-din-na", "glulam", ["din_na"], cases, {"f_t90k": printed[_GRAZ_F_T90]}).iloc[0]
    member = read_unsolved_beam(GLULAM, cases.to_dict("records")[0]).member
    where = "outside" if broken_limits(din_na.CODE, member) else "inside"
    what = f"V, kN; flagged as {where} the limits"
    row = within(0.01, what, result["V_din_na_kN"], printed[_GRAZ_LOAD] / 2)
    return Check("Graz thesis, series B by din_na", [row])
