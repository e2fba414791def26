"""What the warnings of CalculiX mean for the results."""
