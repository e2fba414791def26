"""A CalculiX deck of the user's, as a `Model`."""
