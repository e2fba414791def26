"""From a shape to a mesh with its forces: the problem that a solver gets."""
