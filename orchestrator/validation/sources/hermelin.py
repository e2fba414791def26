"""Hermelin 2006: the capacities of tables 4.4 to 4.6, the equation of section 5.4, and the crack angles."""

import math

import numpy as np
import pandas as pd

import surrogates
from orchestrator.beams.beam_types import IJOIST
from orchestrator.criteria.stresses.hole_edge import candidates
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import (
    Check,
    Comparison,
    Deviation,
    Findings,
    Listing,
    read_frame,
    within,
)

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

# The thesis reports the most stressed node, and its nodes are up to 2.9 degrees apart.
ANGLE_TOLERANCE = 3.0

_FLAT = "The hole touches the flanges. The stress at the printed angle is within 1 % of the peak."
_REPEATED = "An evident misprint: it repeats angle 1, as table 4.4 repeats that corner's stress."
# By beam and angle: the bound, one degree to each side of our value, and the reason. All are rectangles.
ANGLE_DEVIATIONS = {
    ("d126x126", 2): ((40.2, 42.2), _FLAT),
    ("d126x275", 1): ((39.2, 41.2), _FLAT),
    ("d126x275", 2): ((43.7, 45.7), _FLAT),
    ("d203x275", 2): ((53.6, 55.6), _REPEATED),
}
MISPRINTS = (
    "Table 3.1 of Hermelin lists the peak under M = -1 as angle 2, at the lower edge. By the signs of table "
    "3.2 that moment stretches the upper edge, so it is compared there. The two 40.59 among the outer angles "
    "of table 3.2 evidently mean 49.59; outer angles are not compared."
)


def solved_beams(bench: Bench, *criteria: str) -> pd.DataFrame:
    """Return the results for the eleven beams, by name."""
    beams = read_frame("hermelin_beams.csv")
    name = "-".join(["hermelin", *criteria])
    return bench.run(name, "ijoist", criteria, beams, {"material": PRESET}).set_index("beam")


def capacities(bench: Bench, criteria: list[str]) -> Findings:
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


def angles(bench: Bench) -> Findings:
    """Tables 3.1, 3.2 and 4.3: the direction in which a crack leaves the hole.

    Both of the thesis's angles are measured from the horizontal: angle 1 at the upper edge from +x, and
    angle 2 at the lower edge from -x. Its forces act on the right end, V upwards and M anticlockwise. So its
    N and M have our signs, and its V has the opposite one.
    """
    return Findings([*_angles_of_segments(bench), *_angles_of_beams(bench)], remarks=[MISPRINTS])


def _angles_of_segments(bench: Bench) -> list[Check]:
    table = read_frame("hermelin_segment_angles.csv")
    parameters = {"material": PRESET, "depth": 220}
    results = bench.run("crack-angles", "ijoist", ["point_stress"], table.assign(V=-table["V"]), parameters)
    upper, lower = results["crack_direction_upper"], results["crack_direction_lower"] - 180
    by_table: dict[float, list[Comparison]] = {}
    for index, row in table.iterrows():
        what = "hole {hole_diameter:g}, (N, V, M) = ({N:g}, {V:g}, {M:g})".format_map(row)
        pairs = {1: (upper[index], row["angle_1"]), 2: (lower[index], row["angle_2"])}
        if pd.isna(row["angle_1"]):
            pairs = {2: (upper[index], row["angle_2"])}  # See MISPRINTS.
        by_table.setdefault(row["table"], []).extend(
            Comparison(f"{what}, angle {number}", *pair, ANGLE_TOLERANCE) for number, pair in pairs.items()
        )
    return [Check(f"Hermelin 2006, crack angles of table {n:g}", rows, "deg") for n, rows in by_table.items()]


def _angles_of_beams(bench: Bench) -> list[Check]:
    """The results have directions for the governing hole only, so these come from the stored fields."""
    beams = read_frame("hermelin_beams.csv")
    bench.run("crack-angles-of-beams", "ijoist", ["point_stress"], beams, {"material": PRESET})
    computed = {}
    for position, state in bench.states().items():
        for start in candidates(state):
            hole, number = start.hole + 1, 1 if start.point[1] > 0 else 2
            direction = math.degrees(math.atan2(start.normal[1], start.normal[0]))
            computed[beams["beam"][position], hole, number] = (direction - 180 * (number - 1)) % 360
    is_round = set(beams["beam"][beams["hole_length"] == 2 * beams["corner_radius"]])
    circles, rectangles, deviations = [], [], []
    for name, hole, *printed in read_frame("hermelin_beam_angles.csv").itertuples(index=False):
        for number, published in enumerate(printed, 1):
            what, angle = f"{name}, hole {hole}, angle {number}", computed.get((name, hole, number), math.nan)
            if known := ANGLE_DEVIATIONS.get((name, number)):
                bound, reason = known
                deviations.append(Deviation(f"Hermelin, {what}, deg", angle, published, reason, bound))
            elif name in is_round:
                circles.append(Comparison(what, angle, published, ANGLE_TOLERANCE))
            else:
                rectangles.append(Comparison(what, angle, published, ANGLE_TOLERANCE))
    title = "Hermelin 2006, crack angles of table 4.3"
    return [
        Check(f"{title}, round holes", circles, "deg"),
        Check(f"{title}, rectangular holes", rectangles, "deg", deviations=deviations),
    ]
