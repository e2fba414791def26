"""The default stiffness of a rod's bond: the shear stress on the rod's surface per slip, in MPa/mm."""

import math

# Our assumption: a glue line 1 mm thick with a shear modulus of 1000 MPa.
GLUE_LINE = 1000.0
# The slip modulus 25 d l in N/mm that is commonly declared for screws in softwood. It comes from withdrawal
# tests, so the timber's own deformation is part of it.
SCREW = 25 / math.pi
ROLLING_SHEAR_SHARE = 0.1  # of G_xy, as usual for softwood


def timber_beside_rod(G_xy: float, angle: float, diameter: float, width_per_rod: float) -> float:
    """Return the stiffness of the timber between a rod and the rest of the width, which a plane model lacks.

    A shear-lag estimate: a tube of timber from the rod's diameter out to the width per rod, with the
    geometric mean of the shear moduli in the beam's plane and across it. G_xy is in MPa, the lengths are in
    mm, and the angle to the grain is in radians.
    """
    G_roll = ROLLING_SHEAR_SHARE * G_xy
    G_side = G_roll * math.sin(angle) ** 2 + G_xy * math.cos(angle) ** 2
    return math.sqrt(G_side * G_xy) / (diameter / 2 * math.log(width_per_rod / diameter))


def glued_rod(G_xy: float, angle: float, diameter: float, width_per_rod: float) -> float:
    """Return the stiffness of the glue line and of the timber beside the rod, as springs in series."""
    return 1 / (1 / GLUE_LINE + 1 / timber_beside_rod(G_xy, angle, diameter, width_per_rod))
