"""Names at once every constant that a case lacks, and the ways to give them."""

from collections.abc import Mapping
from typing import Any

from orchestrator.beams.glulam import with_fracture_values
from orchestrator.beams.inputs import is_blank
from orchestrator.beams.strength_classes import EN_14080
from orchestrator.models.beam.setup import BeamSetup
from orchestrator.models.interface import Given


def missing_constants(setup: BeamSetup, values: Mapping[str, Any], given: Given) -> str:
    """Return a message about all that the study's criteria need and this case lacks, or "" if nothing.

    An empty cell in a column of the user's own is another fault, which has its own message.
    """
    material = values.get("material")
    if "material" in values and material not in setup.beam_type.presets:
        return ""
    missing = [name for name in _needed(setup) if is_blank(values.get(name)) and name not in given.names]
    if not missing:
        return ""
    if len(missing) == 1:
        message = f"{missing[0]} is not given. Add it to {given.anywhere}"
    else:
        message = f"{', '.join(missing[:-1])} and {missing[-1]} are not given. Add them to {given.anywhere}"
    return message + _preset_advice(setup, material, missing)


def _needed(setup: BeamSetup) -> list[str]:
    names = ["depth", "width", *setup.beam_type.geometry]
    if setup.criteria:
        names += next(iter(setup.beam_type.presets.values()))  # The first holds all that a solve reads.
    for criterion in setup.criteria:
        names += criterion.parameters
    for rule in setup.rules:
        names += rule.constants
    return [name for name in dict.fromkeys(names) if name in setup.parameters]


def _preset_advice(setup: BeamSetup, material: str | None, missing: list[str]) -> str:
    """Suggest the first preset that gives most of what is missing, and loses nothing that is needed."""
    presets, needed = setup.beam_type.presets, _needed(setup)
    candidates = [with_fracture_values(material)] if material in EN_14080 else list(presets)
    kept = set(presets[material]).intersection(needed) if material else set()

    def gained(preset: str) -> list[str]:
        return [name for name in missing if name in presets[preset]]

    candidates = [preset for preset in candidates if kept <= set(presets[preset]) and gained(preset)]
    if not candidates:
        return ""
    best = max(candidates, key=lambda preset: len(gained(preset)))
    advice = f', or write material = "{best}"'
    if gained(best) != missing:
        advice += f" for {', '.join(gained(best))}"
    if "+" in best:
        advice += ". That is a strength class together with the mean values that no class has"
    if "f_t90k" in missing:
        advice += ". The characteristic f_t90k is 0.5 MPa in EN 14080, and the mean f_t90 never replaces it"
    return advice
