"""Danielsson and Gustafsson 2015, against a second implementation, a frame analysis and symmetries."""

import numpy as np
import pytest

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.beam_types import GLULAM
from orchestrator.beams.inputs import Inputs
from orchestrator.beams.statics import SectionForces
from orchestrator.codes.beam_theory import (
    ClosureWork,
    closure_work,
    crack_forces,
    release_rates,
    upper_chord_forces,
)
from orchestrator.fem.beam import read_unsolved_beam
from orchestrator.models.beam.methods import methods_of
from orchestrator.validation.sources.danielsson import PAPER, beam_theory_checks

BEAM = {"depth": 600, "width": 115, "hole_diameter": 180, **PAPER._asdict()}


def outcome(**changes):
    values = {name: value for name, value in (BEAM | changes).items() if value is not None}
    inputs = Inputs(values, GLULAM.parameters)
    return methods_of("glulam")["beam_theory"].evaluate(read_unsolved_beam(GLULAM, values), inputs)


@pytest.mark.parametrize(
    "row", [row for check in beam_theory_checks() for row in check.rows], ids=lambda row: row.what
)
def test_reference_values_and_the_energy_identity(row):
    assert row.agrees


@pytest.mark.parametrize("h1", [100, 250, 420])
def test_the_closure_work_is_the_loss_of_strain_energy_with_a_normal_force_too(h1):
    b, h, N, M = 100, 500, 4e4, -3e6
    chord = SectionForces(N, 0, M + N * (h - h1) / 2)
    work = closure_work(crack_forces(chord, SectionForces(N, 0, M), h, h1), b, h, h1, PAPER)
    cut, whole = (N**2 / (b * t) + 12 * m**2 / (b * t**3) for t, m in ((h1, chord.M), (h, M)))
    assert sum(work) == pytest.approx((cut - whole) / (2 * PAPER.E_x * b))


@pytest.mark.parametrize(("h1", "h2"), [(210, 210), (90, 330), (300, 60)])
def test_chord_forces_match_a_frame_of_two_timoshenko_elements(h1, h2):
    h, length, whole = 600, 400, SectionForces(3e4, -2e4, 5e6)

    def element(t, y):
        """Return end forces from (u, v, rotation) of the rigid end, from a cantilever's flexibility."""
        bending, shear = PAPER.E_x * t**3 / 12, 5 / 6 * PAPER.G_xy * t
        flexibility = [
            [length / (PAPER.E_x * t), 0, 0],
            [0, length**3 / (3 * bending) + length / shear, length**2 / (2 * bending)],
            [0, length**2 / (2 * bending), length / bending],
        ]
        link = np.array([[1, 0, -y], [0, 1, 0], [0, 0, 1]])
        return np.linalg.solve(flexibility, link), link

    (upper, a), (lower, b) = element(h1, (h - h1) / 2), element(h2, (h2 - h) / 2)
    down = np.array([1, -1, 1])  # V = dM/dx acts downwards on a right end
    expected = down * (upper @ np.linalg.solve(a.T @ upper + b.T @ lower, down * whole))
    assert upper_chord_forces(whole, h, h1, h2, length, PAPER) == pytest.approx(expected)


def test_negative_work_is_left_out():
    assert release_rates(ClosureWork(-1, 4, 9)) == (25, 0)
    assert release_rates(ClosureWork(2, 4, -1)) == (4, 2)


@pytest.mark.parametrize(
    ("V", "M", "right", "up"), [(1, 1, 1, 1), (1, -1, -1, -1), (-1, 1, -1, 1), (-1, -1, 1, -1)]
)
def test_the_corner_in_the_compressed_half_governs(V, M, right, up):
    found = outcome(V=V * 1000, M=M * 2.4e6)
    assert found.factor == pytest.approx(74.41, rel=1e-4)  # glulam_holes.csv, first row
    assert (found.x, found.y) == pytest.approx(np.array([right, up]) * 0.15 * 0.5**0.5)
    assert not found.note


def test_mirroring_width_and_size():
    for N, V, M, offset in np.random.default_rng(1).uniform(-1, 1, (20, 4)) * [3e4, 1e4, 2e7, 150]:
        base = outcome(N=N, V=V, M=M, hole_offset=offset)
        in_x, in_y = (
            outcome(N=N, V=-V, M=M, hole_offset=offset),
            outcome(N=N, V=-V, M=-M, hole_offset=-offset),
        )
        assert in_x[:3] == pytest.approx((base.factor, -base.x, base.y))
        assert in_y[:3] == pytest.approx((base.factor, base.x, -base.y))
        large = outcome(N=N, V=V, M=4 * M, hole_offset=4 * offset, depth=2400, hole_diameter=720, width=345)
        assert large.factor == pytest.approx(3 * 4**0.5 * base.factor)  # linear fracture mechanics


@pytest.mark.parametrize("sign", [1, -1])
def test_pure_bending_is_the_limit_of_little_shear(sign):
    found = outcome(M=sign * 1e8)
    assert found.factor == pytest.approx(outcome(M=sign * 1e8, V=1e-3).factor)
    assert found.y * sign > 0
    assert "45 degree" in found.note
    assert "closes" not in found.note


@pytest.mark.parametrize(("position", "V", "M"), [(900, 0.75, 675), (4000, -0.25, 500)])
def test_a_span_equals_the_segment_with_its_statics(position, V, M):
    found = outcome(span=6000, load_position=1500, hole_position=position, hole_offset=40)
    assert found[:3] == pytest.approx(outcome(V=V, M=M, hole_offset=40)[:3])


def test_the_weakest_of_distant_holes_governs():
    found = outcome(span=9000, load_position=4500, hole_position=1000, holes=2, hole_spacing=900)
    assert found.factor == pytest.approx(outcome(V=0.5, M=0.5 * 2080).factor)
    assert found.x > 0
    assert "alone" in found.note


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"holes": 2, "hole_spacing": 300}, "one hole"),
        ({"span": 6000, "load_position": 1000, "hole_position": 900}, "no load on the chords"),
        ({"span": 6000, "load_position": 3000, "hole_position": 100}, "no load on the chords"),
    ],
)
def test_no_value_where_the_theory_does_not_apply(changes, reason):
    found = outcome(**changes)
    assert found.factor is None
    assert reason in found.note


@pytest.mark.parametrize(
    ("changes", "flag"),
    [({"hole_diameter": 60}, "under 0.2"), ({"moment_ratio": -6}, "over 5"), ({"M": 1e6}, "over 5")],
)
def test_the_ranges_where_the_theory_runs_high_are_flagged(changes, flag):
    assert flag in outcome(**changes).note
    assert not outcome(hole_diameter=120, moment_ratio=5).note


def test_a_missing_constant_is_named():
    with pytest.raises(InvalidCase, match="G_IIc is not given"):
        outcome(G_IIc=None)
