"""OUT-OF-DATE.txt, which names the files of an output folder that may not match their input.

A study and design checks can share a folder, so each has its own part of the note.
"""

from collections.abc import Collection
from pathlib import Path

from surrogates.support.atomic import atomic_write, remove

OUT_OF_DATE = "OUT-OF-DATE.txt"
_BETWEEN_PARTS = "\n\n\n"


def name_out_of_date(folder: Path, warning: str, names: Collection[str]) -> None:
    """Replace the part that begins with `warning`. Without names it goes, and the file with its last part."""
    path, warning = folder / OUT_OF_DATE, warning.strip()
    text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    parts = [part.strip() for part in text.split(_BETWEEN_PARTS)]
    parts = [part for part in parts if part and not part.startswith(warning)]
    if names:
        parts.append("\n".join([warning, "", *names]))
        path.touch()  # A full disk may still take an empty file.
    if parts:
        with atomic_write(path) as file:
            file.write(f"{_BETWEEN_PARTS.join(parts)}\n".encode(errors="replace"))
    elif path.is_file():
        remove(path)
