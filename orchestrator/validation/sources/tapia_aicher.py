"""Tapia and Aicher 2016: solid models of glued-in rods beside a round hole. Ours have the default bond."""

import pandas as pd

from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import Check, Findings, between, read_frame, within
from orchestrator.validation.sources.danielsson import PRESET

STRESS_TITLE = "Tapia and Aicher 2016, stress reduction by rods"
FORCE_TITLE = "Tapia and Aicher 2016, rod forces of solid models"
# Their timber, and their crack, which ends at the rod's axis. No result here depends on a strength.
PARAMETERS = {"material": PRESET, "E_x": 13000, "E_y": 430, "G_xy": 810, "nu_xy": 0.02, "rod_crack_beyond": 1}
# A plane model with an estimated bond stands for a solid one.
FORCE_TOLERANCE = 0.15
_CRITERION = "point_stress_tension"


def reductions(bench: Bench) -> Findings:
    """Compare how much the rods lower the largest stress across the grain."""
    table = read_frame("tapia_aicher.csv")
    cases = pd.concat([table, table.assign(rod_diameter=0)], keys=["rods", "plain"])
    capacity = bench.run("tapia-aicher", "glulam", [_CRITERION], cases, PARAMETERS)[f"V_{_CRITERION}_kN"]
    table["computed"] = 100 * (1 - capacity["plain"] / capacity["rods"])
    rows = []
    for row in table.to_dict("records"):
        what = f"rods at {row['rod_angle']:g} degrees, %"
        rows.append(between(row["least_percent"], row["most_percent"], what, row["computed"]))
    return Findings([Check(STRESS_TITLE, rows, "points")])


def rod_forces(bench: Bench) -> Findings:
    """Compare the larger force of the two rods over V, with the timber cracked as far as the rods."""
    results = bench.run(
        "rod-forces", "glulam", [_CRITERION], read_frame("tapia_aicher_rod_forces.csv"), PARAMETERS
    )
    rows = []
    for row in results.to_dict("records"):
        what = f"{row['rod_diameter']:g} mm at {row['rod_angle']:g} degrees, F / V"
        rows.append(within(FORCE_TOLERANCE, what, row["rod_tension_cracked"], row["paper_rod_force_over_V"]))
    return Findings([Check(FORCE_TITLE, rows)])
