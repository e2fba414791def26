"""The closed forms for an end notch."""
