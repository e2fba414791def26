"""Which constants can be fitted without a new solve, and where their search starts."""

from collections.abc import Sequence

from orchestrator.base.errors import InputError, suggestion
from orchestrator.criteria.method import Criterion
from orchestrator.models.beam.methods import methods_of
from orchestrator.models.beam.names import known_parameters
from orchestrator.validation.specimens import Specimens
from surrogates.support.spelling import usual_spelling


def _usable(model: str) -> dict[str, Criterion]:
    """Return the criteria that can be tried with other constants on a stored field."""
    criteria = [each for each in methods_of(model).values() if isinstance(each, Criterion)]
    return {each.name: each for each in criteria if not each.further_solves}


def choose_criterion(model: str, name: str | None) -> Criterion:
    usable = _usable(model)
    if name is None:
        return usable.get("pfm") or usable["mean_stress"]
    name = usual_spelling(name, methods_of(model))
    if name in usable:
        return usable[name]
    method = methods_of(model).get(name)
    if method is None:
        raise InputError(f"The model '{model}' has no criterion '{name}'. {suggestion(name, usable)}")
    if isinstance(method, Criterion):
        raise InputError(
            f"{name} cannot be calibrated: what it solves follows from the constants, so every trial would "
            f"need new solves. Calibrate one of: {', '.join(usable)}."
        )
    raise InputError(f"{name} is a closed-form rule. Calibrate one of: {', '.join(usable)}.")


def check_constants(tests: Specimens, criterion: Criterion, names: Sequence[str]) -> None:
    own = ", ".join(criterion.constants)
    if not names:
        raise InputError(f"--constants needs one or more of: {own}.")
    free = {name for each in _usable(tests.model).values() for name in each.constants}
    for name in names:
        if name not in known_parameters(tests.model):
            raise InputError(f"The model '{tests.model}' has no constant '{name}'. {suggestion(name, free)}")
        if name not in free:
            raise InputError(
                f"{name} cannot be fitted from stored fields: it would need new solves, or no criterion of a "
                f"solve reads it. Fix it with --set, and choose from: {own}."
            )
        if name not in criterion.constants:
            raise InputError(f"{name} has no effect on {criterion.name}. Choose from: {own}.")
        if names.count(name) > 1:
            raise InputError(f"--constants names {name} twice.")
        if name in tests.frame:
            raise InputError(f"{tests.origin}: {name} is a column, so it cannot be fitted too. Keep one.")
