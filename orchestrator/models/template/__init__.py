"""A deck of the user's, as a `Model`."""
