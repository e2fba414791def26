"""The rules of Hermelin and of the makers for holes in I-joists."""
