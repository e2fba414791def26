"""Short digests, by which stored work is found again."""

import hashlib
from functools import cache
from pathlib import Path


def digest(*parts: object) -> str:
    return hashlib.blake2b(repr(parts).encode(), digest_size=12).hexdigest()


@cache
def source_digest(folder: Path) -> str:
    return digest([path.read_text(encoding="utf-8") for path in sorted(folder.rglob("*.py"))])


def code_identity() -> str:
    """Return a digest of holebeam's source. Evaluating a stored solve again is cheap, so any edit counts."""
    return source_digest(Path(__file__).parent.parent)
