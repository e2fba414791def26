"""A beam model, and the checked beam that it makes of one case."""

from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass
from typing import Any, NamedTuple

from orchestrator.base.digests import digest
from orchestrator.base.errors import InvalidCase
from orchestrator.beams import holes, loading
from orchestrator.beams.inputs import Inputs, Parameter, is_blank
from orchestrator.beams.loading import Loading
from orchestrator.beams.shape import Holes, Layer, Notch, Shape, Stiffness, ratio

COMMON_PARAMETERS = {
    "depth": Parameter("mm"),
    **holes.PARAMETERS,
    **loading.PARAMETERS,
    "mesh_refinement": Parameter("-", 1.0),
}


@dataclass(frozen=True, slots=True)
class Section:
    """A cross-section in depths; `width` (mm) is that of the first layer, which holds the holes."""

    layers: tuple[Layer, ...]
    width: float


@dataclass(frozen=True, slots=True)
class Beam:
    """One case: a shape, and what enters only after the solve. `material` is in mm, N and MPa."""

    shape: Shape
    depth: float
    width: float
    loading: Loading
    material: Mapping[str, float]
    options: tuple[tuple[str, Any], ...] = ()  # what else the criteria read, by name

    def key(self) -> str:
        """Return a digest of what an outcome depends on besides the shape and the criterion."""
        return digest(self.depth, self.width, self.loading.load, *self.material.values(), *self.options)

    def shear_at(self, x: float | None) -> float:
        """Return the size of the reference shear force at the hole nearest to x, or else the least."""
        shears = self.loading.shears
        return abs(shears[self.shape.holes.nearest(x)]) if shears and x is not None else self.loading.shear


class Layout(NamedTuple):
    """What is cut out of a beam, and how it is loaded."""

    holes: Holes
    loading: Loading
    notch: Notch | None = None


def _row_of_holes(inputs: Inputs, depth: float, web: Layer) -> Layout:
    row = holes.read_holes(inputs, depth, web)
    return Layout(row, loading.read_loading(inputs, depth, row))


@dataclass(frozen=True)
class BeamType:
    """A kind of beam. `strengths` are the positive constants that its criteria read.

    `geometry` names the constants of its presets that are dimensions. `finish` adds what only this model has.
    """

    parameters: Mapping[str, Parameter]
    presets: Mapping[str, Mapping[str, float]]
    strengths: tuple[str, ...]
    section: Callable[[Inputs, float], Section]
    template: str
    geometry: tuple[str, ...] = ()
    layout: Callable[[Inputs, float, Layer], Layout] = _row_of_holes
    finish: Callable[[Inputs, Beam], Beam] | None = None

    def unsolved_beam(self, values: Mapping[str, Any]) -> Beam:
        """Return the beam for closed-form criteria, which read only its geometry and its loads."""
        preset = next(iter(self.presets.values()))
        stand_ins = {
            name: preset[name] for name in preset if name not in self.geometry and is_blank(values.get(name))
        }
        return self.beam({**values, **stand_ins})

    def beam(self, values: Mapping[str, Any]) -> Beam:
        """Return the beam that one case describes, or raise InvalidCase with the reason."""
        inputs = Inputs(values, self.parameters)
        depth = inputs.positive("depth")
        section = self.section(inputs, depth)
        material = {name: inputs.positive(name) for name in self.strengths}
        row, load, notch = self.layout(inputs, depth, section.layers[0])
        refinement = inputs.number("mesh_refinement")
        if refinement < 0.5:
            raise InvalidCase(f"mesh_refinement must be at least 0.5, not {refinement:g}")
        shape = Shape(
            section.layers, row, load.left, load.right, load.reach, load.span, ratio(refinement), notch
        )
        beam = Beam(shape, depth, section.width, load, material)
        return self.finish(inputs, beam) if self.finish else beam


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
