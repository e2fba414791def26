"""Lets the keys of a pydantic model take their choices in any letter case."""

from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationInfo, field_validator

from surrogates.support.spelling import usual_spelling


class AnyLetterCase(BaseModel):
    """A key whose type is a `Literal` takes "MEDIUM" for "medium", and holds the usual spelling."""

    @field_validator("*", mode="before")
    @classmethod
    def _usual_spelling(cls, value: Any, info: ValidationInfo) -> Any:
        choices = _choices(cls.model_fields[info.field_name or ""].annotation)
        if choices and isinstance(value, list):
            return [usual_spelling(each, choices) for each in value]
        return usual_spelling(value, choices)


def _choices(annotation: Any) -> list[str]:
    """Return the words of a `Literal`, also of one that is optional or in a list."""
    if get_origin(annotation) is Literal:
        return [each for each in get_args(annotation) if isinstance(each, str)]
    return [word for part in get_args(annotation) for word in _choices(part)]
