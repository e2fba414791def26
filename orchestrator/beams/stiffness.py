"""The elastic constants of a material."""

from dataclasses import astuple, dataclass

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import Inputs
from orchestrator.beams.rounding import ratio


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
