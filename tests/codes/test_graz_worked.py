"""Printed values of the Graz thesis, chapters 3-7 and 4."""

import pytest

from orchestrator.beams.member import Hole, Section
from orchestrator.codes import specimens
from orchestrator.validation.graz_worked import worked_values


@pytest.mark.parametrize("row", worked_values().rows, ids=lambda row: row.what)
def test_worked_value(row):
    assert row.tolerance <= 0.01 * abs(row.published)
    assert row.computed == pytest.approx(row.published, abs=row.tolerance)


def test_only_the_inclined_rods_disagree_and_each_has_a_reason():
    for row in worked_values().deviations:
        assert row.what[len("Graz, series ")] in "DGH"
        assert row.reason
        assert row.computed != pytest.approx(row.published, rel=0.01)


@pytest.mark.parametrize(
    ("load", "printed"), [(231.74e3, (1.77, 3.54, 13.55, 7.23)), (533.44e3, (4.19, 8.38, 31.25, 16.67))]
)
def test_stresses_at_failure_of_b01_and_h01(load, printed):
    """Tables 4.4 and 4.14 use measured sizes and correct the shear for moisture; ours are nominal."""
    found = specimens.failure_stresses(load, 2250, Section(600, 160), Hole(525, 300, 300, 150))
    assert found[:2] == pytest.approx(printed[:2], rel=0.03)
    assert found[2:] == pytest.approx(printed[2:], rel=0.005)


def test_shear_modulus():
    assert specimens.shear_field_factor(340, 600) == pytest.approx(1.420, abs=5e-4)  # Eq. 3.104
    # For a vanishing square, G is the peak stress 1.5 V / (b h) over the shear strain w / h_0.
    assert specimens.shear_modulus(64_000, 1 / 650, 1, 160, 600) == pytest.approx(650, rel=1e-5)


def test_moisture():
    assert specimens.moisture_content(570, 500) == pytest.approx(14)
    assert specimens.at_reference_moisture(0.95 * 4.0, 14) == pytest.approx(4.0)  # Eq. 3.102


def test_shear_at_the_crack_follows_the_parabola():
    stresses = [specimens.shear_at_crack(64_000, 160, 600, height) for height in (0, 150, 300)]
    assert stresses == pytest.approx([1, 0.75, 0])
