"""Names at once every constant that a case lacks, and the ways to give them."""

from collections.abc import Mapping
from typing import Any

from orchestrator.beams.glulam import with_fracture_values
from orchestrator.beams.inputs import is_blank
from orchestrator.beams.strength_classes import EN_14080
from orchestrator.study.study import Study


def missing_constants(study: Study, values: Mapping[str, Any]) -> str:
    """Return a message about all that the study's criteria need and this case lacks, or "" if nothing.

    An empty cell in a column of the user's own is another fault, which has its own message.
    """
    material = values.get("material")
    if "material" in values and material not in study.model.presets:
        return ""
    missing = [name for name in _needed(study) if is_blank(values.get(name)) and name not in study.given]
    if not missing:
        return ""
    if len(missing) == 1:
        message = f"{missing[0]} is not given. Add it to [parameters]"
    else:
        message = f"{', '.join(missing[:-1])} and {missing[-1]} are not given. Add them to [parameters]"
    return message + _preset_advice(study, material, missing)


def _needed(study: Study) -> list[str]:
    model = study.model
    names = ["depth", "width", *model.geometry]
    if study.solved_criteria:
        names += next(iter(model.presets.values()))  # A model's first preset holds all that a solve reads.
    for rule in study.rules.values():
        names += rule.constants
    return [name for name in dict.fromkeys(names) if name in study.known]


def _preset_advice(study: Study, material: str | None, missing: list[str]) -> str:
    """Suggest the first preset that gives most of what is missing, and loses nothing that is needed."""
    presets, needed = study.model.presets, _needed(study)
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
