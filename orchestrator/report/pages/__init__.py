"""The templates, styles and scripts of a study's pages."""
