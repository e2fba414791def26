"""The templates and styles of the pages."""
