"""A schedule: many beams in one table, with a row for each hole."""
