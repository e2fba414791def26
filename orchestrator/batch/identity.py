"""The keys under which outcomes are stored."""

from functools import cache
from pathlib import Path
from types import ModuleType

from orchestrator import beams, ccx, criteria
from orchestrator.base.digests import digest
from orchestrator.beams.beam import Beam
from orchestrator.fem.solve import REVISION


@cache
def source_identity(package: ModuleType) -> str:
    files = sorted(Path(package.__path__[0]).rglob("*.py"))
    return digest([path.read_text(encoding="utf-8") for path in files])


@cache
def code_identity() -> str:
    """Digest the source of what gives outcomes. Evaluating again is cheap, so any edit counts."""
    return digest(REVISION, source_identity(beams), source_identity(criteria), source_identity(ccx))


def criterion_key(name: str) -> str:
    return f"{name} {code_identity()[:12]}"


def beam_key(beam: Beam) -> str:
    """Digest what an outcome depends on besides the shape and the criterion."""
    return digest(beam.depth, beam.width, beam.loading.load, *beam.material.values(), *beam.options)
