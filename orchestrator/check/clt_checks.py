"""A beam of cross-laminated timber. Some of its rules are not implemented, so it never ends in a pass."""

from collections.abc import Iterator

from orchestrator.check.design_beam import DesignBeam, DesignHole
from orchestrator.check.result import DesignCheck, not_checked, utilisation
from orchestrator.check.schema import Layers
from orchestrator.check.timber_checks import bending_at_hole
from orchestrator.codes.glulam import shear
from orchestrator.codes.glulam.standards import design_value


def shear_checks(beam: DesignBeam, layers: Layers, force: float, height: float) -> Iterator[DesignCheck]:
    """Check the shear force on a section of which `height` is left."""
    start = beam.working().given(V=force, h_n=height, t_l=layers.along, t_q=layers.across)
    for key, equation, strength in (
        ("gross", shear.CLT_GROSS, shear.CLT_F_VGROSSK),
        ("net", shear.CLT_NET, layers.f_vnetk),
    ):
        names = (f"clt_{key}_shear", f"{key.capitalize()} shear of the layers")
        if strength is None:
            yield not_checked(*names, "Give f_vnetk in [clt], from the product's approval.")
            continue
        work = start.given(f_vk=strength)
        work.find(equation)
        work.find(design_value("f_v"))
        yield utilisation(*names, work, "tau / f_vd")
    yield not_checked("clt_crossings", "Shear in the crossing areas", "This check is not implemented.")


def at_hole(beam: DesignBeam, hole: DesignHole, layers: Layers) -> Iterator[DesignCheck]:
    yield not_checked("clt_limits", "Geometric limits", "The source's limits are for glulam.")
    yield from shear_checks(beam, layers, hole.shear, hole.section.depth - hole.opening.height)
    reason = "Flaig's factors k1 to k5 are not implemented. The shear stresses above lack them."
    yield not_checked("clt_concentration", "Stress peaks at the hole", reason)
    yield bending_at_hole(beam, hole)
