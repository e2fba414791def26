"""Characteristic loads: against hand calculations, and against a list of every combination."""

from itertools import pairwise, product

import numpy as np
import pytest

from orchestrator.base.errors import InputError
from orchestrator.check.api import check_beam

BEAM = {
    "code": "din_na",
    "material": "GL24h",
    "service_class": 1,
    "depth": 600,
    "width": 160,
    "bearing_length": 240,
}
W = 160 * 600**2 / 6
ROUND = {"hole_position": 1500, "hole_diameter": 90}
SCREWS = {
    "rod_bond": "screwed",
    "rod_diameter": 12,
    "rod_count": 1,
    "rod_length": 500,
    "rod_distance": 30,
    "f_axk": 10,
    "f_tensk": 45000,
}


def beam(supports, holes=(), **uniform):
    loads = [{"kind": kind, "uniform": size} for kind, size in uniform.items()]
    return BEAM | {"support": [{"position": x} for x in supports], "load": loads, "hole": list(holes)}


def checks(tables):
    return {(each["part"], each["key"]): each for each in check_beam(tables).record["checks"]}


def test_the_permanent_loads_alone_can_govern():
    # By hand: 1.35 * 10 / 0.6 = 22.5 is more than (1.35 * 10 + 1.5 * 2) / 0.9 = 18.3.
    found = checks(beam([0, 6000], [ROUND], permanent=10, snow=2))
    assert found["Beam", "bending"]["utilisation"] == pytest.approx(13.5 * 6000**2 / 8 / W / (0.6 * 24 / 1.3))
    V, M = 13.5 * (3000 - 1455), 13.5 * 1455 * (6000 - 1455) / 2
    force = V * 63 / 2400 * (3 - (63 / 600) ** 2) + 0.008 * M / 268.5
    stress = force / (0.5 * 331.5 * 160 * 0.75**0.5)
    assert found["Hole 1", "tension"]["utilisation"] == pytest.approx(stress / (0.6 * 0.5 / 1.3))
    assert {each["combination"] for each in found.values()} == {"1.35 permanent", None}


def test_a_pattern_of_loaded_spans_can_govern():
    # By hand, with the tabulated coefficients of three equal spans. M over an inner support is -g l^2 / 10,
    # and -7/60 q l^2 with q on the two spans beside it. The reaction there is 1.1 g l + 1.2 q l.
    found = checks(beam([0, 5000, 10000, 15000], [ROUND | {"hole_position": 7500}], permanent=2, imposed=8))
    moment = (2.7 / 10 + 12 * 7 / 60) * 5000**2
    assert found["Beam", "bending"]["utilisation"] == pytest.approx(moment / W / (0.8 * 24 / 1.3))
    assert found["Beam", "bending"]["combination"] in {
        "1.35 permanent + 1.5 imposed (span 1, span 2)",
        "1.35 permanent + 1.5 imposed (span 2, span 3)",
    }
    bearing = (1.1 * 2.7 + 1.2 * 12) * 5000 / (160 * 240) / (0.8 * 2.5 / 1.3)
    assert found["Beam", "bearing"]["utilisation"] == pytest.approx(bearing)
    # In the middle span, M is g l^2 / 40, and 3/40 q l^2 with q on that span alone. The edge is 45 mm off.
    moment = (2.7 / 40 + 12 * 3 / 40) * 5000**2 - 14.7 * 45**2 / 2
    net = found["Hole 1", "net_bending"]
    assert net["utilisation"] == pytest.approx(moment / (W * (1 - 0.15**3)) / (0.8 * 24 / 1.3))
    assert net["combination"] == "1.35 permanent + 1.5 imposed (span 2)"


def test_wind_that_lifts_the_beam_is_no_pass_and_makes_rods_hold_either_crack():
    hole = ROUND | SCREWS | {"hole_diameter": 180}
    result = check_beam(beam([0, 6000], [hole], permanent=2, snow=3, wind=-3))
    found = {each["key"]: each for each in result.record["checks"]}
    assert not result.passed
    assert found["uplift"]["combination"] == "1.0 permanent + 1.5 wind"
    assert result.record["least_reactions"] == pytest.approx([(2 - 4.5) * 3000] * 2)
    assert result.record["reactions"] == pytest.approx([(2.7 + 4.5) * 3000] * 2)
    anchorage = next(step for step in found["rod_anchorage"]["steps"] if step["symbol"] == "l_ef")
    assert anchorage["value"] == pytest.approx(210 + 27 - (600 - 500))
    assert any("both signs" in note for note in result.notes)


def every_combination(tables):
    """Yield a beam with design loads for each combination, written out without the product's help."""
    psi_0 = {"storage": 1.0, "imposed": 0.7, "snow": 0.5, "wind": 0.6}
    durations = {"storage": "long", "imposed": "medium", "snow": "short", "wind": "short"}
    cuts = [-np.inf, *(each["position"] for each in tables["support"]), np.inf]
    permanent, units = [], {}
    for number, given in enumerate(tables["load"]):
        load = dict(given)
        kind = load.pop("kind")
        if kind == "permanent":
            permanent.append(load)
        elif kind in ("snow", "wind"):
            units.setdefault((kind, number), []).append(load)
        else:
            for left, right in pairwise(cuts):
                if "force" in load and left < load["position"] < right:
                    units.setdefault((kind, left), []).append(load)
                if "uniform" in load and max(left, load["start"]) < min(right, load["end"]):
                    ends = {"start": max(left, load["start"]), "end": min(right, load["end"])}
                    units.setdefault((kind, left), []).append(load | ends)

    def times(factor, loads):
        return [
            each | {key: factor * each[key] for key in ("uniform", "force") if key in each} for each in loads
        ]

    for gamma_G, *switches in product((1.35, 1.0), *[(False, True)] * len(units)):
        present = [unit for unit, is_on in zip(units, switches, strict=True) if is_on]
        kinds = {kind for kind, _ in present}
        shortest = [durations[kind] for kind in durations if kind in kinds] or ["permanent"]
        for leading in kinds or [None]:
            loads = times(gamma_G, permanent)
            for unit in present:
                loads += times(1.5 if unit[0] == leading else 1.5 * psi_0[unit[0]], units[unit])
            yield tables | {"load": loads, "load_duration": shortest[-1]}


def random_beam(seed):
    random = np.random.default_rng(seed)
    first, second = (float(each) for each in random.integers(4000, 7000, 2))
    whole = {"start": 0, "end": first + second + 1500}
    loads = [
        {"kind": "permanent", "uniform": random.uniform(0.5, 8), **whole},
        {"kind": str(random.choice(["imposed", "storage"])), "uniform": random.uniform(1, 8), **whole},
        {"kind": "snow", "force": random.uniform(1e3, 3e4), "position": random.uniform(100, first + second)},
    ]
    if seed % 2:
        loads[2] = {"kind": "wind", "uniform": random.uniform(-12, 4), "start": 900, "end": first + 2000}
    if seed == 3:
        loads.append({"kind": "wind", "force": 20_000, "position": 2500})
    holes = [
        ROUND | {"hole_position": random.uniform(600, first - 600)},
        SCREWS | {"rod_length": 600, "hole_length": 300, "hole_height": 150, "corner_radius": 25},
    ]
    holes[1]["hole_position"] = first + random.uniform(600, second - 600)
    return beam([0, first, first + second], holes) | {"load": loads, "overhang_right": 1500}


@pytest.mark.parametrize("seed", range(4))
def test_no_combination_is_worse_than_the_one_that_is_named(seed):
    tables, worst = random_beam(seed), {}
    for design in every_combination(tables):
        for part, listed in check_beam(design).assessment.checks.items():
            for each in listed:
                worst[part, each.key] = max(worst.get((part, each.key), 0), each.utilisation or 0)
    found = {key: each["utilisation"] or 0 for key, each in checks(tables).items()}
    assert found == pytest.approx(worst, rel=1e-9)


def test_twenty_spans_need_few_combinations():
    record = check_beam(beam(range(0, 100_001, 5000), [ROUND], permanent=2, imposed=8, storage=1)).record
    assert len(record["combinations"]) < 10
    # The largest reaction of a long row of equal spans: at least that of three, 1.1 g l + 1.2 q l.
    assert 1.0 < max(record["reactions"]) / ((1.1 * 2.7 + 1.2 * 13.5) * 5000) < 1.03


def test_every_factor_can_be_set():
    factors = {"gamma_G": 1.2, "gamma_Q": 1.4, "snow": {"psi_0": 0.8, "duration": "medium"}}
    tables = beam([0, 6000], permanent=2, imposed=6, snow=3) | {"factors": factors}
    bending = checks(tables)["Beam", "bending"]
    assert bending["combination"] == "1.2 permanent + 1.4 imposed + 1.12 snow"
    assert bending["utilisation"] == pytest.approx((2.4 + 8.4 + 3.36) * 6000**2 / 8 / W / (0.8 * 24 / 1.3))


def test_a_load_of_zero_does_not_raise_k_mod():
    assert check_beam(beam([0, 6000], permanent=5, wind=0)).combination == "1.35 permanent"


@pytest.mark.parametrize("kind", ["permanent", None])
def test_self_weight_lies_on_the_whole_beam(kind):
    tables = beam([0, 6000]) | {"load": [{"kind": kind, "uniform": 1}], "load_duration": "medium"}
    light = check_beam(tables).record["reactions"]
    heavy = check_beam(tables | {"self_weight": True, "density": 500}).record["reactions"]
    assert heavy[0] - light[0] == pytest.approx(1.35 * 500 * 9.81 * 0.16 * 0.6 * 6.24 / 2)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"load": [{"kind": "snow", "uniform": 2}, {"uniform": 3}]}, "'load.2' has no kind"),
        ({"load": [{"uniform": 3}]}, "'load_duration' is missing"),
        ({"load": [{"uniform": 3}], "load_duration": "short", "factors": {"gamma_Q": 1.2}}, "no load has a"),
        ({"load": [{"uniform": -3}], "load_duration": "short", "self_weight": True}, "acts upwards"),
        ({"density": 450}, "add self_weight"),
    ],
)
def test_loads_that_cannot_be_combined_are_refused(changes, reason):
    with pytest.raises(InputError, match=reason):
        check_beam(beam([0, 6000], permanent=2) | changes)


def test_the_largest_hole_holds_in_every_combination():
    tables = beam([0, 2000, 4000], [ROUND], permanent=3, imposed=10) | {"code": "enbr", "depth": 200}
    tables["strengths"] = {"f_t90k": 0.3}
    answer = check_beam(tables, largest_hole=True).record["answers"][0]
    assert answer["obstacle"] == "Tension across the grain"
    for more, status in ((0, "holds"), (1, "fails")):
        changed = tables | {"hole": [ROUND | {"hole_diameter": answer["keys"]["hole_diameter"] + more}]}
        assert checks(changed)["Hole 1", "tension"]["status"] == status
