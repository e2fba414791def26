"""The .frd result files of CalculiX."""
