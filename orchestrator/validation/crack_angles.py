"""Hermelin 2006, tables 3.1, 3.2 and 4.3: the direction in which a crack leaves the hole.

Both of the thesis's angles are measured from the horizontal: angle 1 at the upper edge from +x, and angle 2
at the lower edge from -x. Its forces act on the right end, V upwards and M anticlockwise. So its N and M have
our signs, and its V has the opposite one.
"""

import math

import pandas as pd

from orchestrator.criteria.hole_edge import candidates
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import Check, Findings
from orchestrator.validation.hermelin import PRESET
from orchestrator.validation.published import Comparison, Deviation, read_frame

# The thesis reports the most stressed node, and its nodes are up to 2.9 degrees apart.
TOLERANCE = 3.0

_FLAT = "The hole touches the flanges. The stress at the printed angle is within 1 % of the peak."
_REPEATED = "An evident misprint: it repeats angle 1, as table 4.4 repeats that corner's stress."
# By beam and angle: the bound, one degree to each side of our value, and the reason. All are rectangles.
DEVIATIONS = {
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


def angles(bench: Bench) -> Findings:
    return Findings([*_segments(bench), *_beams(bench)], remarks=[MISPRINTS])


def _segments(bench: Bench) -> list[Check]:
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
            Comparison(f"{what}, angle {number}", *pair, TOLERANCE) for number, pair in pairs.items()
        )
    return [Check(f"Hermelin 2006, crack angles of table {n:g}", rows, "deg") for n, rows in by_table.items()]


def _beams(bench: Bench) -> list[Check]:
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
            if known := DEVIATIONS.get((name, number)):
                bound, reason = known
                deviations.append(Deviation(f"Hermelin, {what}, deg", angle, published, reason, bound))
            elif name in is_round:
                circles.append(Comparison(what, angle, published, TOLERANCE))
            else:
                rectangles.append(Comparison(what, angle, published, TOLERANCE))
    title = "Hermelin 2006, crack angles of table 4.3"
    return [
        Check(f"{title}, round holes", circles, "deg"),
        Check(f"{title}, rectangular holes", rectangles, "deg", deviations=deviations),
    ]
