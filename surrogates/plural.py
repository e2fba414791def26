"""A number with its noun, for messages."""


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return "1 case" or "2,000 cases". Give `plural` where an s will not do: "row has", "rows have"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {plural or noun + 's'}"
