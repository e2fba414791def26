"""Hermelin 2006, tables 4.3 to 4.5 and eq. 5.7, through the whole chain on CalculiX."""

import math
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from orchestrator.criteria import mean_stress
from orchestrator.criteria.stresses import hole_edge
from orchestrator.validation.bench import Bench
from orchestrator.validation.sources import hermelin
from tests.support import holebeam, results

# Where two independent implementations agree with each other and not with the thesis, the second one is
# the reference. On d126x126 and d126x275 the path ends at the flange; see the last test.
APART = {("d203x275", "point_stress"), ("d126x126", "mean_stress"), ("d126x275", "mean_stress")}


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    assert holebeam("init", "hermelin", cwd=folder).returncode == 0
    return folder / "hermelin", holebeam("run", folder / "hermelin" / "study.toml", "--no-report")


@pytest.fixture(scope="module")
def bench(example, tmp_path_factory):
    """It starts from the five solves of the example."""
    bench = Bench(tmp_path_factory.mktemp("beams"), "calculix", jobs=1)
    shutil.copytree(example[0] / "out", bench.solves)
    return bench


@pytest.fixture(scope="module")
def beams(bench):
    return hermelin.solved_beams(bench, "point_stress", "mean_stress")


@pytest.fixture(scope="module")
def states(bench, beams):
    hermelin.solved_beams(bench, "point_stress", "mean_stress")
    found = bench.states()
    return {name: found[position] for position, name in enumerate(beams.index)}


@pytest.mark.parametrize("criterion", ["point_stress", "mean_stress"])
def test_capacities(beams, criterion):
    assert len(beams) == 11
    for name, row in beams.iterrows():
        computed = row[f"V_{criterion}_kN"]
        assert computed == pytest.approx(row[f"ref_{criterion}"], rel=0.03), name
        if (name, criterion) not in APART:
            assert computed == pytest.approx(row[f"paper_{criterion}"], rel=0.03), name


def test_only_shortened_paths_are_flagged(beams):
    assert list(beams.index[beams["message"].str.contains("shortened")]) == ["d126x126", "d126x275"]


def test_the_crack_starts_where_the_thesis_says(beams):
    # Table 4.3, angle 2, and the bold column of table 4.5: the lower side of the hole nearer the load.
    printed = {"d40": 45.0, "d63": 45.0, "d94.5": 47.19, "d126": 45.92, "d203": 49.09, "d2x126": 49.59}
    for name, angle in printed.items():
        assert beams.loc[name, "crack_angle_mean_stress"] - 180 == pytest.approx(angle, abs=3)
    assert beams.loc["d2x126", "crack_hole_mean_stress"] == 2


def test_point_load_follows_from_the_lever_rule(beams):
    share = 1 - beams["load_position"] / beams["span"]
    np.testing.assert_allclose(beams["P_mean_stress_kN"] * share, beams["V_mean_stress_kN"], rtol=1e-5)


def test_example_study_gives_the_printed_points(example):
    folder, done = example
    assert done.returncode == 0, done.stdout
    assert "5 new solves on calculix" in done.stdout
    assert "-1.7008" in done.stdout
    printed = pd.read_csv(folder / "printed.csv")
    np.testing.assert_allclose(results(folder)[["X", "Y"]], printed[["X", "Y"]], rtol=0.03)
    assert subprocess.run([sys.executable, folder / "compare.py"], check=False).returncode == 0
    for name in ("charts/hermelin.png", "charts/hermelin.svg", "fits/hermelin.json"):
        assert (folder / "out" / name).stat().st_size > 500


def test_validate_shows_exactly_these_deviations_and_no_miss(bench, beams):
    found = hermelin.capacities(bench, ["point_stress", "mean_stress"])
    assert set(hermelin.DEVIATIONS) == APART
    assert (len(found.comparisons), len(found.deviations), found.misses) == (41, 3, [])
    assert set(beams["solver"]) == {"calculix"}


def start_at(state, degrees):
    """Return the point of a corner's arc whose normal has this direction."""
    (hole,) = state.beam.shape.holes
    normal = np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])
    point = hole.radius * normal + np.sign(normal) * (hole.half_flat_x, hole.half_flat_y)
    return hole_edge.EdgePoint(tuple(point), tuple(normal), 1.0)


@pytest.mark.parametrize(
    ("name", "half", "printed"), [("d126x126", 1, 44.98), ("d126x275", 0, 45), ("d126x275", 1, 47.81)]
)
def test_the_deviating_angles_of_table_4_3_lie_on_a_flat_peak(states, name, half, printed):
    state = states[name]
    at = np.array([start_at(state, 180 * half + printed).point])
    stress = hole_edge.first_principal(np.tensordot(state.shares, state.field.at(at), axes=1))
    assert stress == pytest.approx(hole_edge.candidates(state)[half].stress, rel=0.01)


def test_d203x275_gives_the_printed_point_stress_at_its_upper_corner(states):
    state = states["d203x275"]
    upper = hole_edge.candidates(state)[0]
    assert 30 / upper.stress * state.beam.loading.shear == pytest.approx(7020, rel=0.01)  # Table 4.4


def test_d126x275_gives_the_printed_value_from_the_printed_angle(states, monkeypatch):
    # The stress is flat around its peak at 44.8 degrees, but the path to the flange is not: the thesis
    # starts at the node at 47.81 degrees (table 4.3), and that alone explains its 3.82 kN.
    state = states["d126x275"]
    monkeypatch.setattr(mean_stress, "candidates", lambda _: [start_at(state, 180 + 47.81)])
    assert mean_stress.ijoist(state).factor * state.beam.loading.shear == pytest.approx(3820, rel=0.01)
