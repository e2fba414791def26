"""What the criteria share: stresses along the grain of glulam, and at a hole in a web."""
