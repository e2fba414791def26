"""The one drawing of a beam, made from a `Member`: for the report, the calculation sheet and the manual."""
