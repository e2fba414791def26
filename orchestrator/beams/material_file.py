"""What `material` names: a class, a preset, or a file of the user's. docs/study/own-rules.md explains it."""

from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, create_model

from orchestrator.base.errors import InputError, suggestion
from orchestrator.base.toml import Line, Strict, about, check_format, read_toml, validated
from orchestrator.beams.beam_types import GLULAM, IJOIST
from orchestrator.beams.materials import LVL_CLASSES
from surrogates.support.spelling import usual_spelling

FORMAT = 1


class Material(NamedTuple):
    """One of the user's own has a `source`, and the `text` of its file."""

    name: str
    kind: str
    constants: dict[str, float]  # in mm, N and MPa
    source: str = ""
    text: str = ""


BUILT_IN = {
    **{name: Material(name, "glulam", dict(values)) for name, values in GLULAM.presets.items()},
    **{name: Material(name, "lvl", values) for name, values in LVL_CLASSES.items()},
    **{name: Material(name, "ijoist", dict(values)) for name, values in IJOIST.presets.items()},
}
_OF_TIMBER = list(dict.fromkeys(name for values in GLULAM.presets.values() for name in values))
_OF_TIMBER += ["f_v_beam", "f_m_mean", "f_ax_mean", "rho_ax", "f_glue_mean"]  # the limits of `failure`
CONSTANTS_OF_KIND = {
    "glulam": _OF_TIMBER,
    "lvl": [*_OF_TIMBER, "size_exponent"],
    "ijoist": [*IJOIST.presets["ijoist-hermelin"], "V_k"],
}


def _allowed(name: str) -> Any:
    """Return the type of a constant. Characteristic values have the ranges of a beam file's [strengths]."""
    if name == "rho_k":
        return Annotated[float, Field(ge=200, le=1000)]
    if name.startswith("f_") and name.endswith("k"):
        return Annotated[float, Field(ge=0.01, le=200)]
    if name == "size_exponent":
        return Annotated[float, Field(ge=0, le=1)]
    return float if "nu_" in name else Annotated[float, Field(gt=0)]


class _MaterialKeys(Strict):
    format: Literal[1] = 1
    name: Line
    source: Line
    kind: Literal["glulam", "lvl", "ijoist"]
    based_on: str | None = None


def is_material_file(name: Any) -> bool:
    return isinstance(name, str) and name.lower().endswith(".toml")


def read_material(name: str, path: Path) -> Material:
    """Read the file that `material` names, or raise an InputError with the file and the key."""
    tables, text = read_toml(path)
    fields = {each: (_allowed(each), None) for names in CONSTANTS_OF_KIND.values() for each in names}
    schema = create_model("MaterialFile", __base__=_MaterialKeys, **fields)  # type: ignore[call-overload]
    with about(name):
        check_format(tables, FORMAT)
        keys = validated(schema, tables)
        if usual_spelling(keys.name, BUILT_IN) in BUILT_IN:
            raise InputError(
                f"'name': '{keys.name}' is a built-in material. Choose another, and use based_on."
            )
        own = keys.model_dump(include=set(fields), exclude_unset=True)
        for key in own:
            if key not in CONSTANTS_OF_KIND[keys.kind]:
                raise InputError(f"'{key}' is no constant of the kind {keys.kind}. Remove it.")
        return Material(keys.name, keys.kind, _base(keys) | own, keys.source, text)


def _base(keys: _MaterialKeys) -> dict[str, float]:
    if keys.based_on is None:
        return {}
    name = usual_spelling(keys.based_on, BUILT_IN)
    if name not in BUILT_IN:
        raise InputError(
            f"'based_on': there is no class or preset {name!r:.60}. {suggestion(name, BUILT_IN)}"
        )
    base = BUILT_IN[name]
    # The check of glulam has no size effect in bending, which the strength of LVL needs.
    if base.kind != keys.kind and (base.kind, keys.kind) != ("glulam", "lvl"):
        raise InputError(f"'based_on': {name} is of the kind {base.kind}, not {keys.kind}.")
    return base.constants
