"""Reads the errors and warnings that CalculiX prints."""

import re

from orchestrator.base.errors import SolveError

IMAGE = "Card image: "  # CalculiX repeats the line of the deck behind these words

# A message goes on over the indented lines below it. Other output may stand before it on its first line.
_MESSAGE = re.compile(r"\*(?:ERROR|WARNING).*(?:\n {3,}(?!\*ERROR|\*WARNING|\*INFO)\S.*)*")
_LONGEST = 300  # characters of a message, without its line of the deck


def read_warnings(log: str) -> list[str]:
    """Return every different warning in the text of a log, each on one line. An error raises SolveError."""
    messages = [" ".join(match.split()) for match in _MESSAGE.findall(log)]
    for message in messages:
        if message.startswith("*ERROR"):
            raise SolveError(f"ccx reports {message[:_LONGEST]}")
    return join_images(messages)


def join_images(messages: list[str]) -> list[str]:
    """CalculiX prints the line that a warning is about as a second warning. Make one of the two."""
    warnings: list[str] = []
    for message in messages:
        _, has_image, image = message.partition(IMAGE)
        if not has_image:
            warnings.append(message[:_LONGEST])
        elif not warnings or IMAGE in warnings[-1]:
            warnings.append(message)
        elif "reading the input file" not in message:
            warnings[-1] += f" {IMAGE}{image}"
        elif "cannot be inter" in warnings[-1]:
            warnings[-1] = message
        else:
            warnings.append(message)
    return list(dict.fromkeys(warnings))


def fewest_equations(log: str) -> int:
    """Return the least number of equations among the steps, or 0 if the log gives none."""
    return min(map(int, re.findall(r"number of equations\s+(\d+)", log)), default=0)
