"""Hermelin 2006: the capacities of tables 4.4 to 4.6, and the five-coefficient equation of section 5.4."""

import numpy as np
import pandas as pd

import surrogates
from orchestrator.beams.ijoist import IJOIST
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import Check, Findings, Listing
from orchestrator.validation.published import Comparison, Deviation, read_frame, within

PRESET = "ijoist-hermelin"
# The thesis has first-order elements and takes its energy release rate from two meshes, one node apart.
TOLERANCE = {"point_stress": 0.03, "mean_stress": 0.03, "initial_crack": 0.06}
SECOND_TOLERANCE = 0.03
EQUATION = "(A1 + A2 * d / h_w + A3 * (d / h_w)**2 + A4 * h_f**2 / (b_w * depth)) * X**A5"

# The bound in kN, about 1.5 % to each side of our value, and the reason. Each of these is also held to the
# second implementation.
DEVIATIONS = {
    ("d203x275", "point_stress"): (
        (6.49, 6.69),
        "Tables 4.3 and 4.4 give the lower corner the same angle and stress as the upper one. "
        "Our upper corner meets the printed value, but the lower one governs.",
    ),
    ("d126x126", "mean_stress"): (
        (6.65, 6.85),
        "The path ends at the flange, so its length depends on where on a flat peak it starts. "
        "Starting at the thesis's node explains half of the difference, and the rest is unexplained.",
    ),
    ("d126x275", "mean_stress"): (
        (3.94, 4.06),
        "The path ends at the flange. The stress is flat around its peak, while the capacity changes by "
        "1.7 % per degree; from the thesis's node at 47.81 degrees its value is met.",
    ),
}


def solved_beams(bench: Bench, *criteria: str) -> pd.DataFrame:
    """Return the results for the eleven beams, by name."""
    beams = read_frame("hermelin_beams.csv")
    name = "-".join(["hermelin", *criteria])
    return bench.run(name, "ijoist", criteria, beams, {"material": PRESET}).set_index("beam")


def stress_criteria(bench: Bench) -> Findings:
    return _capacities(bench, "point_stress", "mean_stress")


def initial_crack(bench: Bench) -> Findings:
    return _capacities(bench, "initial_crack")


def _capacities(bench: Bench, *criteria: str) -> Findings:
    beams, found = solved_beams(bench, *criteria), Findings()
    for criterion in criteria:
        printed, second, deviations = [], [], []
        for name, row in beams.iterrows():
            what, computed = f"{name}, {criterion}, kN", row[f"V_{criterion}_kN"]
            paper, reference = row[f"paper_{criterion}"], row[f"ref_{criterion}"]
            second.append(within(SECOND_TOLERANCE, what, computed, reference))
            if known := DEVIATIONS.get((str(name), criterion)):
                bound, reason = known
                reason = f"The second implementation gives {reference:g}. {reason}"
                deviations.append(Deviation(f"Hermelin, {what}", computed, paper, reason, bound))
            else:
                printed.append(within(TOLERANCE[criterion], what, computed, paper))
        found.checks += [
            Check(f"Hermelin 2006, {criterion}", printed, deviations=deviations),
            Check(f"Second implementation, I-joists, {criterion}", second, expected="Second"),
        ]
    return found


def equation(bench: Bench) -> Findings:
    points, material = read_frame("hermelin_fit_points.csv"), IJOIST.presets[PRESET]
    f_t = np.sqrt(points["X"] * material["E_web"] * material["G_f"] / points["h_w"]).round()
    cases = points[["beam"]].merge(read_frame("hermelin_beams.csv"), how="left").assign(f_t=f_t)
    results = bench.run("hermelin-equation", "ijoist", ["mean_stress"], cases, {"material": PRESET})
    ours = points.assign(Y=1000 * results["V_mean_stress_kN"] / (points["h_w"] * points["b_w"] * f_t))
    values = [
        within(TOLERANCE["mean_stress"], f"{beam}, f_t = {strength:g} MPa, Y", computed, printed)
        for beam, strength, computed, printed in zip(points["beam"], f_t, ours["Y"], points["Y"], strict=True)
    ]
    published = read_frame("hermelin_coefficients.csv").set_index("name")["published"].to_dict()
    spec = {"target": "Y", "formula": EQUATION, "coefficients": list(published)}
    refitted = surrogates.fit(points, spec).coefficients
    coefficients = [Comparison(name, refitted[name], value, 0.001) for name, value in published.items()]
    found = Findings(
        [
            Check("Hermelin 2006, the points of eq. 5.7", values),
            Check(
                "Hermelin 2006, the coefficients of eq. 5.8, fitted to the printed points", coefficients, ""
            ),
        ]
    )
    if ours["Y"].notna().all():
        fits = {"Published": published, "From computed points": surrogates.fit(ours, spec).coefficients}
        rows = [{"": name} | {key: f"{fit[key]:.4f}" for key in published} for name, fit in fits.items()]
        found.listings["coefficients"] = Listing("Hermelin's five coefficients", pd.DataFrame(rows))
    return found
