"""All that is true of CalculiX for any deck: writing it, running it, and reading its results."""
