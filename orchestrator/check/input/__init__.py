"""From a beam file to the beam that is checked."""
