"""A deck: rendered from a template, read as CalculiX reads it, and checked before it runs."""
