"""From a beam to its shape, its mesh and a checked stress field."""
