"""Which constants can be fitted without a new solve, and where their search starts."""

from collections.abc import Sequence

from orchestrator.base.errors import InputError, suggestion
from orchestrator.beams.models import MODELS
from orchestrator.codes.table import RULES
from orchestrator.criteria.table import CRITERIA
from orchestrator.study.names import known_parameters
from orchestrator.validation.specimens import Specimens

# A model lists its modulus among its strengths because the criteria read it, but it also shapes the field.
_MODULI = ("E_x", "E_web")
_MESHED = "initial_crack"


def choose_criterion(model: str, name: str | None) -> str:
    usable = [each for each in CRITERIA[model] if each != _MESHED]
    if name is None:
        return "pfm" if "pfm" in usable else "mean_stress"
    if name == _MESHED:
        raise InputError(
            f"{name} cannot be calibrated: the length of its crack follows from the constants, so every "
            "trial would need new solves. mean_stress rests on the same constants."
        )
    if name in RULES[model]:
        raise InputError(f"{name} is a closed-form rule. Calibrate one of: {', '.join(usable)}.")
    if name not in usable:
        raise InputError(f"The model '{model}' has no criterion '{name}'. {suggestion(name, usable)}")
    return name


def check_constants(tests: Specimens, names: Sequence[str]) -> None:
    free = [name for name in MODELS[tests.model].strengths if name not in _MODULI]
    if not names:
        raise InputError(f"--constants needs one or more of: {', '.join(free)}.")
    for name in names:
        if name in known_parameters(tests.model) and name not in free:
            raise InputError(
                f"{name} cannot be fitted from stored fields: it would need new solves, or no criterion of a "
                f"solve reads it. Fix it with --set, and choose from: {', '.join(free)}."
            )
        if name not in free:
            raise InputError(f"The model '{tests.model}' has no constant '{name}'. {suggestion(name, free)}")
        if names.count(name) > 1:
            raise InputError(f"--constants names {name} twice.")
        if name in tests.frame:
            raise InputError(f"{tests.origin}: {name} is a column, so it cannot be fitted too. Keep one.")
