"""A check as text, as JSON and as a calculation sheet, and the folder that holds them."""
