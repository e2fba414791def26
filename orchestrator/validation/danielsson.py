"""Danielsson and Gustafsson 2011, and a second implementation of its criteria."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from orchestrator.base.errors import SolveError
from orchestrator.models.beam.computation import solver_of
from orchestrator.validation import bending_block
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import Check, Findings
from orchestrator.validation.published import Comparison, read_frame, within

PRESET = "glulam-danielsson"
TOLERANCE = {
    "pfm": 0.015,
    "weibull": 0.015,
    "weibull_tension": 0.015,
    # A peak depends more on the mesh than an integral does.
    "mean_stress": 0.03,
    "point_stress": 0.03,
    "point_stress_tension": 0.03,
}
_SEGMENT = (
    "depth {depth:g}, hole {hole_length:g} x {hole_height:g}, radius {corner_radius:g}, "
    "offset {hole_offset:g}, moment ratio {moment_ratio:g}, kN"
)


def solved_segments(bench: Bench) -> pd.DataFrame:
    cases = read_frame("glulam_holes.csv")
    return bench.run("glulam-holes", "glulam", list(TOLERANCE), cases, {"material": PRESET})


def criteria(bench: Bench) -> Findings:
    results = solved_segments(bench)
    checks = [_printed(results), _block(bench)]
    for name, share in TOLERANCE.items():
        rows = [
            within(share, _SEGMENT.format_map(row), row[f"V_{name}_kN"], row[f"ref_{name}"])
            for row in results.dropna(subset=f"ref_{name}").to_dict("records")
        ]
        checks.append(Check(f"Second implementation, glulam, {name}", rows, expected="Second"))
    return Findings(checks)


def _printed(results: pd.DataFrame) -> Check:
    rows = []
    for row in read_frame("danielsson_2011.csv").merge(results).to_dict("records"):
        computed = 1000 * row["V_pfm_kN"] / (row["width"] * (row["depth"] - row["hole_height"]))
        what = f"corner radius {row['corner_radius']:g}, V / A_net, MPa"
        # One unit of the last printed digit.
        rows.append(Comparison(what, computed, row["nominal_strength"], 0.01))
    return Check("Danielsson and Gustafsson 2011, pfm of the reference beams", rows, "MPa")


def _block(bench: Bench) -> Check:
    exact = bending_block.closed_form()
    try:
        with TemporaryDirectory() as folder:
            computed = bending_block.computed(solver_of(bench.last.solver), Path(folder))
    except SolveError as error:
        bench.problems.append(f"The block in bending: {error}")
        computed = dict.fromkeys(exact, float("nan"))
    rows = [within(0.005, f"{name}, MPa", computed[name], exact[name]) for name in exact]
    return Check("Danielsson and Gustafsson 2011, the block in bending of eq. 12", rows, expected="Exact")
