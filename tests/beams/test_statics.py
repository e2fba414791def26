"""Continuous beams, against closed forms and against PyCBA."""

import numpy as np
import pycba
import pytest

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.statics import LineLoad, PointLoad, Statics, Support


def beam(positions, *loads, bearing_length=0.0):
    return Statics(tuple(Support(x, bearing_length) for x in positions), loads)


@pytest.mark.parametrize(
    ("spans", "shares"),
    [(1, [1 / 2, 1 / 2]), (2, [3 / 8, 10 / 8, 3 / 8]), (3, [0.4, 1.1, 1.1, 0.4])],
)
def test_equal_spans_under_a_uniform_load_have_the_tabulated_reactions(spans, shares):
    statics = beam(range(0, 6000 * spans + 1, 6000), LineLoad(20, 0, 6000 * spans), bearing_length=200)
    assert statics.reactions == pytest.approx([120_000 * share for share in shares], rel=1e-14)


def test_reactions_follow_the_order_of_the_supports():
    # A load in the middle of the first of two equal spans: 13/32, 22/32 and -3/32 of it.
    statics = beam([8000, 0, 4000], PointLoad(32, 2000, bearing_length=300))
    assert statics.reactions == pytest.approx([-3, 13, 22])


def test_the_middle_of_very_many_spans_is_a_clamped_beam():
    statics = beam(range(0, 2_000_001, 1000), LineLoad(12, 0, 2_000_000))
    assert pytest.approx(-1) == statics.at(1_000_000).M / 1e6  # q l^2 / 12
    assert pytest.approx(0.5) == statics.at(1_000_500).M / 1e6
    assert len(statics.stations) == 4001


@pytest.mark.parametrize(
    ("positions", "reason"),
    [([], "mechanism"), ([0], "mechanism"), ([0, 0], "same place"), ([0, 3000, 3000], "same place")],
)
def test_supports_that_cannot_hold_the_beam_give_a_reason(positions, reason):
    with pytest.raises(InvalidCase, match=reason):
        beam(positions, PointLoad(1, 500)).at(100)


@pytest.mark.parametrize("seed", range(20))
def test_random_continuous_beams_agree_with_pycba(seed):
    random = np.random.default_rng(seed)
    lengths = random.uniform(800, 7000, random.integers(3, 8))
    nodes = np.concatenate([[0], np.cumsum(lengths)])
    held = np.ones(len(nodes), dtype=bool)
    held[[0, -1]] = random.random(2) < 0.5  # a free end makes a cantilever
    loads, matrix = [], []
    for _ in range(3):
        force, x = random.uniform(-2e4, 5e4), random.uniform(0, nodes[-1])
        span = int(np.searchsorted(nodes, x))
        loads.append(PointLoad(force, x))
        matrix.append([span, 2, force, x - nodes[span - 1], 0])
        intensity, (start, end) = random.uniform(-5, 20), np.sort(random.uniform(0, nodes[-1], 2))
        loads.append(LineLoad(intensity, start, end))
        for span in range(1, len(nodes)):
            left, right = max(start, nodes[span - 1]), min(end, nodes[span])
            if left < right:
                matrix.append([span, 3, intensity, left - nodes[span - 1], right - left])
    restraints = [value for is_held in held for value in (-1 if is_held else 0, 0)]
    other = pycba.BeamAnalysis(lengths, 1e13, restraints, matrix)
    other.analyze(npts=20)

    statics = beam(nodes[held], *loads)
    assert statics.reactions == pytest.approx(other.beam_results.R, rel=1e-8, abs=1e-4)
    for span in other.beam_results.vRes:
        forces = [statics.at(x) for x in span.x[2:-2]]  # without the ends, where V jumps
        assert [at.V for at in forces] == pytest.approx(span.V[2:-2], rel=1e-8, abs=1e-4)
        assert [at.M for at in forces] == pytest.approx(span.M[2:-2], rel=1e-8, abs=0.1)
