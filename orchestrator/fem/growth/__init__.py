"""Cracks that grow along the grain: their paths, one solve for each plane, and the states of the cracks."""
