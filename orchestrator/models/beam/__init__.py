"""The beams that holebeam builds itself, as a `Model`."""
