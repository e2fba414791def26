import pytest

from orchestrator.base.toml import validated
from orchestrator.check.checks.assessment import assess
from orchestrator.check.input.build import design_beam
from orchestrator.check.input.schema import BeamFile

BEAM = {
    "code": "din_na",
    "material": "GL24h",
    "service_class": 1,
    "load_duration": "medium",
    "depth": 600,
    "width": 160,
    "span": 6000,
    "bearing_length": 240,
    "load": [{"uniform": 15}],
}


def _given(table):
    return {key: value for key, value in table.items() if value is not None}


@pytest.fixture
def checked():
    """Assess BEAM with these holes, by default centred at 1500 mm. None removes a key."""

    def assessed(*holes, **changes):
        tables = _given(BEAM | changes) | {"hole": [_given({"hole_position": 1500} | hole) for hole in holes]}
        return assess(design_beam(validated(BeamFile, tables)))

    return assessed
