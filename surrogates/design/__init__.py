"""From a fit and tests to a characteristic or design value."""
