"""The pages of a study (report, proposal and look-up tables), and the drawing of a beam."""
