"""How the Graz thesis evaluates a test (3-7.1 and 3-7.2). Units: mm, N, MPa; moisture in per cent."""

from typing import NamedTuple

from orchestrator.beams.member import Hole, Section
from orchestrator.codes.glulam import bending, shear
from orchestrator.codes.glulam.limits import hole_working

REFERENCE_MOISTURE = 12.0
_Z_95 = 1.645


def mean_from_characteristic(value: float, variation: float) -> float:
    """Eq. 3.8: the mean of a normal distribution with this 5 % fractile and coefficient of variation."""
    return value / (1 - _Z_95 * variation)


def upper_fractile(mean: float, variation: float) -> float:
    """Eq. 3.9: the 95 % fractile of a normal distribution."""
    return mean * (1 + _Z_95 * variation)


def shear_strength_gehri(shear_area: float) -> float:
    """Eq. 3.4: the mean shear strength of glulam for a sheared area, length times width, in mm2."""
    return 100 * shear_area**-0.28


def shear_strength_brandner(shear_area: float) -> float:
    """Eq. 3.5: as eq. 3.4, after Brandner."""
    return 40.2 * shear_area**-0.2


def moisture_content(wet_mass: float, dry_mass: float) -> float:
    """Eq. 3.101: per cent of the oven-dry mass."""
    return 100 * (wet_mass - dry_mass) / dry_mass


def at_reference_moisture(value: float, moisture: float, loss: float = 0.025) -> float:
    """Eq. 3.102 solved for the value at 12 %. `loss` is the share lost per per cent of moisture.

    Section 3-7.2.3 takes 0.025 for shear strength and 0.02 for shear modulus and stiffness. Density rises
    with moisture, so its 0.005 enters as -0.005.
    """
    return value / (1 - loss * (moisture - REFERENCE_MOISTURE))


def shear_field_factor(gauge_side: float, depth: float) -> float:
    """Eq. 3.104: the shear stress over a square of gauges at mid-depth, as a multiple of V / (b h)."""
    return 3 / 2 - gauge_side**2 / (4 * depth**2)


def shear_modulus(
    shear_step: float, diagonal_step: float, gauge_side: float, width: float, depth: float
) -> float:
    """Eq. 3.103, after EN 408: from a rise in shear force and the mean change of the two diagonal gauges.

    `gauge_side` is the thesis's h_0. Across a hole the result is an apparent modulus, not the timber's.
    """
    return shear_field_factor(gauge_side, depth) * gauge_side / (width * depth) * shear_step / diagonal_step


def stiffness(load_step: float, displacement_step: float) -> float:
    """Eq. 3.105, in N/mm."""
    return load_step / displacement_step


def shear_at_crack(shear_force: float, width: float, depth: float, height: float) -> float:
    """Eq. 3.110: the parabola of the full section at `height` from mid-depth.

    The thesis's legend measures from the beam's edge, where the formula would then give its peak.
    """
    return shear.GROSS(V=shear_force, b=width, h=depth, k_cr=1) * (1 - 4 * (height / depth) ** 2)


class FailureStresses(NamedTuple):
    gross_shear: float
    net_shear: float
    midspan_bending: float
    hole_bending: float


def failure_stresses(load: float, span: float, section: Section, hole: Hole) -> FailureStresses:
    """Eq. 3.106 to 3.115, for a load at midspan and a hole whose position is from the nearer support."""
    work = hole_working(section, hole).given(V=load / 2, k_cr=1)
    return FailureStresses(
        work.find(shear.GROSS),
        work.find(shear.NET),
        work.find(bending.GROSS, M=load * span / 4),
        load / 2 * hole.position / bending.net_modulus(work),
    )
