"""The numbers that a study takes from the results of a user's deck."""
