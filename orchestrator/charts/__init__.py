"""Design charts and load tables: data in, pictures out."""
