"""The rules of design codes for holes in glulam, with and without reinforcement."""
