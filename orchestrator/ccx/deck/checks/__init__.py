"""The checks of a user's deck that need no solve."""
