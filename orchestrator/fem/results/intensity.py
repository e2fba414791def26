"""Stress intensity factors from the opening and sliding of a crack's faces.

This needs displacements only, so it is the same for both solvers, it separates the modes, and it takes no
difference of two nearly equal energies. It holds for a crack along the grain or in an isotropic material.
"""

import math

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.materials import Stiffness
from orchestrator.fem.mesh.elements import Mesh
from orchestrator.fem.shape.geometry import Shape

# The faces are read from this many tip elements behind the tip, up to this share of the crack's length.
_NEAREST, _FARTHEST = 4, 0.12


def mode_one_modulus(timber: Stiffness) -> float:
    """Return E_I (Danielsson and Gustafsson 2011, eq. 7) in the unit of the moduli: K_I^2 = E_I G_I."""
    E_x, E_y = timber.E_x, timber.E_y
    return math.sqrt(2 * E_x * E_y / (math.sqrt(E_x / E_y) + E_x / (2 * timber.G_xy) - timber.nu_xy))


def mode_two_modulus(timber: Stiffness) -> float:
    """Return E_II, in the unit of the moduli: K_II^2 = E_II G_II for a crack along the grain."""
    return mode_one_modulus(timber) * math.sqrt(timber.E_x / timber.E_y)


def stress_intensity(shape: Shape, mesh: Mesh, displacement: Floats) -> Floats:
    """Return K_I and K_II of the first crack, as (loads, 2); K_I is positive when it opens.

    At r behind the tip the faces are 8 K / E sqrt(r / (2 pi)) apart, with E_I or E_II for E. A term in r^1.5
    takes up the next order, and one in r^-0.5 the slight shift of the tip that ordinary elements cause.
    """
    crack, (right, left) = shape.cracks[0], mesh.crack_faces[0].T
    behind = mesh.nodes[right] - crack.tip
    r = np.hypot(*behind.T) / crack.length
    used = np.flatnonzero((r > _NEAREST * crack.tip_size / crack.length / shape.refinement) & (r < _FARTHEST))
    tx, ty = -behind[-1] / np.hypot(*behind[-1])
    apart = (displacement[:, left[used]] - displacement[:, right[used]]) @ np.array([[-ty, tx], [tx, ty]])
    r = r[used]
    leading = np.linalg.pinv(np.column_stack([np.ones_like(r), r, 1 / r]))[0] / np.sqrt(r * crack.length)
    moduli = np.array([mode_one_modulus(shape.web.stiffness), mode_two_modulus(shape.web.stiffness)])
    return leading @ apart * moduli * math.sqrt(2 * math.pi) / 8
