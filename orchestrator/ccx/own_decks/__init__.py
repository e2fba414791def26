"""What only a deck of the user's own needs: its checks, its solve and its outputs. Beams use none of it."""
