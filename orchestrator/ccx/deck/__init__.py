"""A deck: rendered from a template, and read as CalculiX reads it."""
