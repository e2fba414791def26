"""Which cases and tests a chart shows, and how they divide into panels and curves."""
