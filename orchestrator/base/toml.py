"""Reads a TOML file of the user's, and checks its tables with messages that name the wrong key."""

import contextlib
import tomllib
from collections.abc import Iterator, Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from orchestrator.base.errors import InputError, suggestion
from orchestrator.base.text import read_text
from surrogates.support.choices import AnyLetterCase
from surrogates.support.messages import printable

Texts = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
Count = Annotated[int, Field(ge=1)]
Schema = TypeVar("Schema", bound=BaseModel)


def _on_one_line(text: str) -> str:
    words = printable(text).split()
    if not words:
        raise ValueError("this cannot be empty")
    return " ".join(words)


Line = Annotated[str, Field(max_length=1000), AfterValidator(_on_one_line)]


class Strict(AnyLetterCase):
    """A table that takes no unknown key, and no text where a number is due."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


def read_toml(path: Path) -> tuple[dict[str, Any], str]:
    """Return the tables of a file, and its text."""
    text = read_text(path)
    try:
        return tomllib.loads(text), text
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}.{_hint(text, str(error))}") from None


def beside(folder: Path, name: str) -> Path:
    """Return the path of a file that another file in `folder` names."""
    return folder / Path(name.replace("\\", "/")).expanduser()


def as_toml_values(value: Any) -> Any:
    """Return tables from Python as a file would give them: arrays and ranges as lists, paths as text.

    A key whose value is None is left out.
    """
    if isinstance(value, Mapping):
        return {str(key): as_toml_values(each) for key, each in value.items() if each is not None}
    if isinstance(value, list | tuple | range):
        return [as_toml_values(each) for each in value]
    if isinstance(value, PathLike):
        return fspath(value)
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays, and a column of pandas
        return value.tolist()
    return value


@contextlib.contextmanager
def about(origin: object) -> Iterator[None]:
    """Put the name of a file in front of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def check_format(tables: Mapping[str, Any], newest: int) -> None:
    if isinstance(tables.get("format"), int) and tables["format"] > newest:
        raise InputError(f"format {tables['format']} is from a newer holebeam. Upgrade to read it.")


def validated(schema: type[Schema], table: Any, place: tuple[str, ...] = ()) -> Schema:
    """Return `table` as `schema`, or raise an InputError about its first wrong key."""
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        # A mistyped key also makes the right one missing, and the first explains the second.
        problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    raise InputError(_explain(problem, schema, place))


def _explain(problem: Mapping[str, Any], schema: type[BaseModel], place: tuple[str, ...]) -> str:
    keys, kind = problem["loc"], problem["type"]
    where = ".".join([*place, *(str(key + 1) if isinstance(key, int) else key for key in keys)])
    if kind == "extra_forbidden":
        known = _type_at(schema, keys[:-1]).model_fields
        return f"unknown key '{where}'. {suggestion(str(keys[-1]), known)}"
    if kind == "missing":
        return f"the key '{where}' is missing. Add it."
    if kind == "list_type" and len(keys) == 1 and hasattr(_type_at(schema, (*keys, 0)), "model_fields"):
        return f"write [[{where}]] with double brackets."
    message = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if kind in ("model_type", "dict_type"):
        message = "this must be a table"
    elif kind != "value_error":
        message += f", not {problem['input']!r:.60}"
    if not message.endswith("?"):
        message += "."
    return f"'{where}': {message}"


def _type_at(schema: type[BaseModel], keys: tuple[int | str, ...]) -> Any:
    """Return the type that the schema expects at the end of a path of keys and list positions."""
    found: Any = schema
    for key in keys:
        if get_origin(found) in (list, dict):
            found = get_args(found)[-1]
        else:
            found = found.model_fields[key].annotation
        if type(None) in get_args(found):  # an optional table
            found = get_args(found)[0]
    return found


def _hint(text: str, error: str) -> str:
    _, _, place = error.partition("at line ")
    line = text.split("\n")[int(place.split(",")[0]) - 1] if place else ""
    if not line:
        return ""
    if any(each.isspace() and each not in " \t" for each in line):
        advice = "It has a no-break or wide space, as text copied from a web page can. Type its spaces again."
    elif "\\" in line:
        advice = "In a path, write / and not \\."
    else:
        advice = 'Text, such as "= an expression" in a study, goes in straight quotes; decimals take a point.'
    return f" The line reads: {line.strip()[:80]}. {advice}"
