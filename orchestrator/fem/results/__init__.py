"""What is checked, derived and kept of a solution."""
