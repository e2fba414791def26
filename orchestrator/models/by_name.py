"""The models, by the name that a study file gives them."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from orchestrator.base.errors import InputError, suggestion
from orchestrator.beams.beam_types import BEAM_TYPES
from orchestrator.models.beam.methods import every_method
from orchestrator.models.beam.model import BeamModel
from orchestrator.models.interface import Model
from orchestrator.models.keys import ModelKeys
from surrogates.support.spelling import usual_spelling

Keys = TypeVar("Keys", bound=ModelKeys)


def _template_model(keys: ModelKeys, beside: Callable[[str], Path]) -> Model:
    """A run of beams should not wait for the import of all that users' own decks need."""
    from orchestrator.models.template.model import TemplateModel

    return TemplateModel(keys, beside)


MODELS: dict[str, Callable[[ModelKeys, Callable[[str], Path]], Model]] = {
    **dict.fromkeys(BEAM_TYPES, BeamModel),
    "template": _template_model,
}


def respell_keys(keys: Keys) -> Keys:
    """Return the keys with the model and the criteria in their usual letter case."""
    methods = [*every_method(), *keys.functions]
    criteria = [usual_spelling(name, methods) for name in keys.criteria]
    return keys.model_copy(update={"model": usual_spelling(keys.model, MODELS), "criteria": criteria})


def make_model(keys: ModelKeys, beside: Callable[[str], Path]) -> Model:
    """`beside` gives the path of a file that the study names."""
    if keys.model not in MODELS:
        raise InputError(f"unknown model '{keys.model}'. {suggestion(keys.model, MODELS)}")
    return MODELS[keys.model](keys, beside)
