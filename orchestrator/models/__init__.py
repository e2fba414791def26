"""What a study runs: a beam, or a deck of the user's. Each is a `Model`."""
