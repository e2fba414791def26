"""The member that a case describes, its statics and its rods, against hand calculations."""

import math

import pytest

from orchestrator.beams.member import Hole, Rods, rod_axes
from tests.support import make_beam

BEAM = {"depth": 600, "width": 115, "hole_diameter": 200}


def test_a_row_of_holes_in_a_span():
    beam = make_beam(**BEAM, holes=2, hole_spacing=1800, span=6000, load_position=2000, hole_position=1000)
    member = beam.member
    assert [hole.position for hole in member.holes] == [1000, 3000]
    assert (member.left, member.right) == (-300, 6300)
    assert member.statics.reactions == pytest.approx((2 / 3, 1 / 3))
    assert beam.loading.shears == pytest.approx((2 / 3, -1 / 3))
    assert tuple(member.statics.at(3000)) == pytest.approx((0, -1 / 3, 1000))


def test_the_shear_force_under_a_central_load_is_exactly_zero():
    span = 3971.88
    beam = make_beam(**BEAM, span=span, load_position=span / 2, hole_position=span / 2, bearing_length=180.02)
    assert beam.member.statics.at(span / 2).V == 0


def test_a_segment_has_its_forces_at_the_hole():
    member = make_beam(**BEAM, N=500, V=-2000, M=3e6).member
    assert not member.is_whole_beam
    assert (member.left, member.right) == (-900, 900)
    assert member.statics.at(100) == (500, -2000, 2.8e6)


def test_an_inclined_rod_passes_the_hole_at_its_distance():
    # The axis is 100 + 30 mm from the centre, so it is the line x + y = 130 sqrt(2) + 1000.
    rods = Rods(diameter=12, count=1, length=None, distance=30, angle=45)
    (start, end), _ = rod_axes(Hole(1000, 200, 200, 100), rods, 600, sense=1)
    crossing = 1000 + 130 * math.sqrt(2)
    assert (*start, *end) == pytest.approx((crossing - 300, 300, crossing + 300, -300))
