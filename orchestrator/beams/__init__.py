"""A beam, its statics and its materials, and how they are read from studies and beam files."""
