"""The checks of a beam and its holes, their notes and their verdict."""
