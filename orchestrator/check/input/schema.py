"""The tables and keys of a beam file. docs/check/beam.md explains each. Units are mm, N and MPa."""

import datetime
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, field_validator, model_validator

from orchestrator.base.errors import InputError, suggestion
from orchestrator.base.toml import Strict, about, beside, check_format, read_toml, validated
from orchestrator.beams.alternatives import Kind
from orchestrator.beams.inputs import Inputs
from orchestrator.beams.material_file import BUILT_IN, Material, is_material_file, read_material
from orchestrator.beams.materials import MATERIAL_CLASSES
from orchestrator.beams.reader import ROD_PARAMETERS
from orchestrator.codes.rule_file import OwnRule, RuleEntries, read_rules
from surrogates.support.spelling import usual_spelling

FORMAT = 1

Length = Annotated[float, Field(ge=1, le=200_000)]
Distance = Annotated[float, Field(ge=0, le=200_000)]
Place = Annotated[float, Field(ge=-200_000, le=200_000)]
Force = Annotated[float, Field(ge=-1e13, le=1e13)]
Strength = Annotated[float, Field(ge=0.01, le=200)]
Capacity = Annotated[float, Field(ge=1, le=2e6)]
Fraction = Annotated[float, Field(ge=0.1, le=1)]
Count = Annotated[int, Field(ge=1, le=50)]
KMod = Annotated[float, Field(ge=0.1, le=1.1)]
Duration = Literal["permanent", "long", "medium", "short", "instantaneous"]
MOST_SUPPORTS = 50
_NEEDED = ("f_mk", "f_vk", "f_t90k", "f_c90k", "rho_k")  # of any material

_ROD_SIZES = ("rod_bond", "rod_diameter", "rod_count", "rod_length", "rod_distance")
ROD_KEYS = (*_ROD_SIZES, "rod_angle", "f_tensk", "f_axk", "k_ax", "a_2", "f_k1k")
_PANEL_SIZES = ("panel_thickness", "panel_length", "panel_height")
PANEL_KEYS = (*_PANEL_SIZES, "panel_f_tk", "panel_f_rk")


class _BeamFileTable(Strict):
    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    def inputs(self) -> Inputs:
        """Return the given values, for the reader that studies use too. No size is too small here."""
        given = {key: value for key, value in vars(self).items() if value is not None}
        return Inputs(given, ROD_PARAMETERS, smallest=0.0)

    def _need(self, because: list[str], *keys: str) -> None:
        if because and (missing := [key for key in keys if getattr(self, key) is None]):
            raise ValueError(f"{because[0]} is given, so add {', '.join(missing)}")

    def _exclude(self, first: list[str], second: list[str], cure: str) -> None:
        if first and second:
            raise ValueError(f"{first[0]} and {second[0]} are both given; {cure}")


class SupportTable(_BeamFileTable):
    position: Place
    bearing_length: Length | None = None


class LoadTable(_BeamFileTable):
    """A load, positive downwards. With a `kind` it is characteristic, and without one a design load.

    Loads of one kind with unlike cases never act together.
    """

    kind: Kind | None = None
    case: Annotated[str, Field(min_length=1, max_length=80)] | None = None
    uniform: Force | None = None
    start: Place | None = None
    end: Place | None = None
    force: Force | None = None
    position: Place | None = None

    @field_validator("case", mode="before")
    @classmethod
    def _case_as_text(cls, case: object) -> object:
        """Cases may be numbered."""
        return str(case).strip() if type(case) in (str, int) else case

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        spread, point = self.given("uniform", "start", "end"), self.given("force", "position")
        self._exclude(spread, point, "write one [[load]] for each")
        if not spread and not point:
            raise ValueError("give uniform, or force and position")
        self._need(spread, "uniform")
        self._need(point, "force", "position")
        return self

    @property
    def size(self) -> float:
        return self.uniform or self.force or 0.0


class PermanentFactors(_BeamFileTable):
    k_mod: KMod | None = None


class VariableFactors(_BeamFileTable):
    psi_0: Annotated[float, Field(ge=0, le=1)] | None = None
    duration: Duration | None = None
    k_mod: KMod | None = None


class Factors(_BeamFileTable):
    """The factors that combine characteristic loads. The defaults are those that EN 1990 recommends."""

    gamma_G: Annotated[float, Field(ge=1, le=3)] = 1.35
    gamma_G_inf: Annotated[float, Field(ge=0.1, le=3)] = 1.0
    gamma_Q: Annotated[float, Field(ge=1, le=3)] = 1.5
    permanent: PermanentFactors = PermanentFactors()
    storage: VariableFactors = VariableFactors()
    imposed: VariableFactors = VariableFactors()
    snow: VariableFactors = VariableFactors()
    wind: VariableFactors = VariableFactors()


class HoleTable(_BeamFileTable):
    hole_position: Place | None = None
    hole_diameter: Length | None = None
    hole_length: Length | None = None
    hole_height: Length | None = None
    corner_radius: Distance | None = None
    hole_offset: Place = 0.0

    N: Force | None = None
    V: Force | None = None
    M: Force | None = None
    support_distance: Length | None = None
    end_distance: Length | None = None

    rod_bond: Literal["glued", "screwed"] | None = None
    rod_diameter: Length | None = None
    rod_count: Count | None = None
    rod_length: Length | None = None
    rod_distance: Place | None = None
    rod_angle: Annotated[float, Field(ge=10, le=90)] | None = None
    f_tensk: Capacity | None = None
    f_axk: Strength | None = None
    k_ax: Fraction | None = None
    a_2: Length | None = None
    f_k1k: Strength | None = None

    panel_thickness: Length | None = None
    panel_length: Length | None = None
    panel_height: Length | None = None
    panel_f_tk: Strength | None = None
    panel_f_rk: Strength | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        circle = self.given("hole_diameter")
        rectangle = self.given("hole_length", "hole_height", "corner_radius")
        self._exclude(circle, rectangle, "a hole takes one of them")
        if not circle and not rectangle:
            raise ValueError("the hole has no size: give hole_diameter, or hole_length and hole_height")
        self._need(rectangle, "hole_length", "hole_height")
        self._need(self.given("N", "V", "M"), "V", "M")
        rods, panels = self.given(*ROD_KEYS), self.given(*PANEL_KEYS)
        self._exclude(rods, panels, "the rules cover rods or panels, not both")
        self._need(rods, *_ROD_SIZES)
        self._need(panels, *_PANEL_SIZES)
        foreign = self.given("f_axk", "k_ax", "a_2") if self.rod_bond == "glued" else self.given("f_k1k")
        if foreign:
            raise ValueError(f"{foreign[0]} does not apply to {self.rod_bond} rods")
        self._need(self.given("k_ax"), "f_axk")
        return self


class Strengths(_BeamFileTable):
    """Characteristic values that replace, or add to, those of the strength class."""

    f_mk: Strength | None = None
    f_vk: Strength | None = None
    f_t90k: Strength | None = None
    f_c90k: Strength | None = None
    f_t0k: Strength | None = None
    f_c0k: Strength | None = None
    rho_k: Annotated[float, Field(ge=200, le=1000)] | None = None


class BearingScrews(_BeamFileTable):
    diameter: Length
    core_diameter: Length
    length: Length
    count_along: Count
    count_across: Count
    spacing: Length | None = None
    f_axk: Strength | None = None
    f_yk: Annotated[float, Field(ge=100, le=2000)] | None = None
    c_h: Annotated[float, Field(ge=1, le=1000)] | None = None


class Layers(_BeamFileTable):
    """Cross-laminated timber: the summed thicknesses of the layers along and across the beam."""

    along: Length
    across: Length
    f_vnetk: Strength | None = None


class Screw(_BeamFileTable):
    """A product that the search for the lightest screws may choose."""

    rod_diameter: Length
    f_axk: Strength
    f_tensk: Capacity
    lengths: list[Length] = Field(default=[], max_length=50)


class BeamFile(_BeamFileTable):
    format: Literal[1] = 1
    title: str | None = None
    project: str | None = None
    author: str | None = None
    date: str | None = None
    code: Literal["din_na", "onorm", "enbr"]
    material: str
    rules: RuleEntries = []
    service_class: Annotated[int, Field(ge=1, le=3)]
    load_duration: Duration | None = None
    depth: Annotated[float, Field(ge=20, le=10_000)]
    width: Annotated[float, Field(ge=10, le=5000)]
    span: Length | None = None
    bearing_length: Length | None = None
    overhang: Distance | None = None
    overhang_left: Distance | None = None
    overhang_right: Distance | None = None
    self_weight: bool = False
    density: Annotated[float, Field(ge=200, le=1500)] | None = None
    sia_limits: bool = False
    k_mod: KMod | None = None
    gamma_M: Annotated[float, Field(ge=1, le=3)] | None = None
    k_cr: Fraction | None = None
    k_c90: Annotated[float, Field(ge=1, le=2)] = 1.0
    strengths: Strengths = Strengths()
    factors: Factors = Factors()
    support: list[SupportTable] = Field(default=[], max_length=MOST_SUPPORTS)
    load: list[LoadTable] = Field(default=[], max_length=200)
    hole: list[HoleTable] = Field(default=[], max_length=50)
    bearing_screws: BearingScrews | None = None
    clt: Layers | None = None
    screw: list[Screw] = Field(default=[], max_length=100)

    # What the files behind `material` and `rules` hold.
    _material: Material | None = PrivateAttr(None)
    _rules: tuple[OwnRule, ...] = PrivateAttr(())

    @field_validator("material")
    @classmethod
    def _known_class(cls, name: str) -> str:
        name = usual_spelling(name, MATERIAL_CLASSES)
        if name not in MATERIAL_CLASSES and not is_material_file(name):
            raise ValueError(f"there is no strength class {name!r:.40}. {suggestion(name, MATERIAL_CLASSES)}")
        return name

    @field_validator("date", mode="before")
    @classmethod
    def _date_as_text(cls, date: object) -> object:
        """TOML reads 2026-03-01 without quotes as a date."""
        return str(date) if isinstance(date, datetime.date) else date

    @property
    def timber(self) -> Material:
        return self._material or BUILT_IN[self.material]

    @property
    def is_lvl(self) -> bool:
        return self.timber.kind == "lvl"

    @property
    def own_rules(self) -> tuple[OwnRule, ...]:
        return self._rules

    @property
    def of_class(self) -> Mapping[str, float]:
        """The constants of the material's class, without the file's own `strengths`."""
        return self.timber.constants

    @property
    def is_characteristic(self) -> bool:
        """Whether the check combines the loads itself."""
        return any(table.kind for table in self.load) or (self.self_weight and not self.load)


def read_beam_file(path: Path) -> BeamFile:
    """Return the checked tables of a beam file, or raise an InputError about its first wrong key."""
    tables, _ = read_toml(path)
    with about(path):
        return beam_file(tables, path.parent)


def beam_file(tables: Mapping[str, Any], folder: Path = Path()) -> BeamFile:
    """The files that the tables name are looked for in `folder`."""
    check_format(tables, FORMAT)
    if "criteria" in tables:
        raise InputError("this is a study file. Use holebeam run, or name a beam file.")
    file = validated(BeamFile, tables)
    if file.load_duration is None and not file.is_characteristic:
        raise InputError("the key 'load_duration' is missing. Add it, or give every load a kind.")
    if file.density and not file.self_weight:
        raise InputError("density is given, so add self_weight = true.")
    if is_material_file(file.material):
        file._material = _own_material(file, folder)
    if file.rules:
        # Imported here, because any other check need not wait for the criteria to load.
        from orchestrator.models.beam.methods import every_method

        file._rules = tuple(read_rules(file.rules, partial(beside, folder), every_method()))
    return file


def _own_material(file: BeamFile, folder: Path) -> Material:
    material = read_material(file.material, beside(folder, file.material))
    if material.kind == "ijoist":
        raise InputError(f"{file.material}: 'kind' is ijoist, but the check is for glulam and LVL.")
    given = material.constants.keys() | file.strengths.given(*_NEEDED)
    if missing := [name for name in _NEEDED if name not in given]:
        raise InputError(
            f"{file.material} lacks {', '.join(missing)}, which the check needs. Add them there."
        )
    return material
