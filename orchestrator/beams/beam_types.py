"""The types of beam, by the name that a study file gives them."""

from orchestrator.beams.description import BeamType
from orchestrator.beams.glulam import GLULAM
from orchestrator.beams.ijoist import IJOIST
from orchestrator.beams.notch import NOTCH

BEAM_TYPES: dict[str, BeamType] = {"glulam": GLULAM, "ijoist": IJOIST, "notch": NOTCH}
