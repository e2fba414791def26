"""What a study of beams gives: its setup, its tables and its cases, and the checks of them."""
