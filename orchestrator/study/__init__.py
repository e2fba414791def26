"""A study: its file, its cases, and its table of results."""
