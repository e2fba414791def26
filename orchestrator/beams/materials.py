"""The elastic constants of a material, and the classes of material."""

from dataclasses import astuple, dataclass

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import Inputs
from orchestrator.beams.member import ratio


@dataclass(frozen=True, slots=True)
class Stiffness:
    """Orthotropic plane-stress constants. `nu_xy` is the strain in y from a stress in x."""

    E_x: float
    E_y: float
    G_xy: float
    nu_xy: float

    def over(self, modulus: float) -> "Stiffness":
        """Return the same material with its moduli in units of `modulus`."""
        along, across, shear = (ratio(each, modulus) for each in (self.E_x, self.E_y, self.G_xy))
        return Stiffness(along, across, shear, ratio(self.nu_xy))

    def matrix(self) -> list[list[float]]:
        """Return D in (sigma_x, sigma_y, tau) = D (eps_x, eps_y, gamma)."""
        det = 1 - self.nu_xy**2 * self.E_y / self.E_x
        cross = self.nu_xy * self.E_y / det
        return [[self.E_x / det, cross, 0.0], [cross, self.E_y / det, 0.0], [0.0, 0.0, self.G_xy]]


def read_orthotropic(
    inputs: Inputs, along: str, across: str, shear: str, poisson: str, default: Stiffness | None = None
) -> Stiffness:
    """Read four elastic constants by their names and check that they are positive definite."""
    E_x, E_y, G_xy, nu_xy = astuple(default) if default else (None,) * 4
    stiffness = Stiffness(
        inputs.positive(along, E_x),
        inputs.positive(across, E_y),
        inputs.positive(shear, G_xy),
        inputs.number(poisson, nu_xy),
    )
    if stiffness.nu_xy**2 * stiffness.E_y >= 0.99 * stiffness.E_x:
        raise InvalidCase(
            f"impossible material: {poisson} = {stiffness.nu_xy:g} must be smaller in size than "
            f"sqrt({along} / {across}) = {(stiffness.E_x / stiffness.E_y) ** 0.5:.3g}"
        )
    moduli = (stiffness.E_x, stiffness.E_y, stiffness.G_xy)
    if max(moduli) > 1000 * min(moduli):
        raise InvalidCase(
            f"impossible material: {along}, {across} and {shear} differ by more than 1000 times; "
            "all are in MPa"
        )
    return stiffness


# The glulam strength classes of EN 14080, from secondary sources: check them against the standard. It has no
# mean strengths, fracture energies or Poisson's ratio, so a class alone does not feed the fracture criteria.
_EVERY_CLASS = {"E_y": 300.0, "G_xy": 650.0, "f_t90k": 0.5, "f_c90k": 2.5, "f_vk": 3.5}

# Bending strength: (E_x, rho_k) of the homogeneous (h) and of the combined (c) lay-up.
_BY_BENDING_STRENGTH = {
    20: {"h": (8400, 340), "c": (10400, 355)},
    22: {"h": (10500, 370), "c": (10400, 355)},
    24: {"h": (11500, 385), "c": (11000, 365)},
    26: {"h": (12100, 405), "c": (12000, 385)},
    28: {"h": (12600, 425), "c": (12500, 390)},
    30: {"h": (13600, 430), "c": (13000, 390)},
    32: {"h": (14200, 440), "c": (13500, 400)},
}

# Moduli are means and strengths characteristic, in MPa; rho_k is in kg/m3.
EN_14080: dict[str, dict[str, float]] = {
    f"GL{f_mk}{layup}": {"E_x": float(E_x), **_EVERY_CLASS, "f_mk": float(f_mk), "rho_k": float(rho_k)}
    for f_mk, layups in _BY_BENDING_STRENGTH.items()
    for layup, (E_x, rho_k) in layups.items()
}

# Edgewise, from excerpts of the LVL Handbook Europe and other secondary sources. We know no mean strengths.
_LVL_NAMES = ("f_mk", "f_t0k", "f_t90k", "f_c0k", "f_c90k", "f_vk", "E_x", "E_y", "G_xy", "rho_k")
LVL_CLASSES: dict[str, dict[str, float]] = {
    "LVL48P": dict(zip(_LVL_NAMES, map(float, (44, 35, 0.8, 35, 6, 4.2, 13800, 430, 600, 480)), strict=True)),
    "LVL36C": dict(zip(_LVL_NAMES, map(float, (32, 22, 5, 26, 9, 4.5, 10500, 2400, 600, 480)), strict=True)),
}

# Every class that `material` can name, in a beam file or in a study.
MATERIAL_CLASSES = EN_14080 | LVL_CLASSES
