"""Text files as editors and spreadsheets save them."""

import codecs
import re
import stat
from os import PathLike
from pathlib import Path

from orchestrator.base.errors import InputError

_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][A-Za-z\x80-\uffff]*")
# Western text has these next to anything, as in a range of angles or in 4 times Ø12.
_PUNCTUATION = re.compile("[\xa0«»“”„\u2018\u2019…\u2013—\xd7±Øø]|^[¡¿•]")
_RARE = re.compile("[ƒ†‡\u02c6\u2039\u203a\u02dc\u201a¤¥¦¨¬¯¶\xb8¹¢]")
_ACCENTED = "[À-ÖÙ-öù-ÿŒœŠšŽžŸ]"
_SIGN = "[°ºª²³µ¼½¾‰§©®¡¿£•·÷]"
_UNLIKELY = re.compile(rf"{_ACCENTED}{_SIGN}|{_SIGN}{_ACCENTED}|[^\x00-\x7f]{{4}}")
# Words and labels that need no plain letter.
_SHORT_WORDS = {*"àáåäèéíóôöüÀÅÄÈÉÖÜ", "ää", "öö", "þú", "þá", "þó", "äö", "äöü", "ÄÖÜ", "åäö"}

MAX_TEXT_BYTES = 50_000_000
_SAVE_AS_UTF8 = 'Save the file as UTF-8. In Excel, choose "CSV UTF-8" or .xlsx.'

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
# Accents, quotes and dashes in UTF-8. A file with these and a stray byte would be garbled as Windows-1252.
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")


def read_text(path: str | PathLike[str], limit: int = MAX_TEXT_BYTES) -> str:
    """Return a file of at most `limit` bytes as text, without a byte-order mark and with plain line feeds."""
    return decode(read_bytes(path, limit), path)


def read_bytes(path: str | PathLike[str], limit: int) -> bytes:
    """Return a file's content, or raise an InputError that says why it cannot be had."""
    too_large = f"{path}: the file is larger than the limit of {limit / 1e6:g} MB."
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder. Name a file.")
        if status.st_size > limit:
            raise InputError(too_large)
        with open(path, "rb") as file:
            data = file.read(limit + 1)  # A pipe has no size to ask for.
    except FileNotFoundError:
        raise InputError(f"{path}: the file does not exist.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: the file cannot be read ({reason}).") from None
    if len(data) > limit:
        raise InputError(too_large)
    return data


def decode(data: bytes, path: str | PathLike[str]) -> str:
    """Decode by the byte-order mark; without one, as UTF-16, UTF-8 or Windows-1252, whichever fits."""
    encoding = _marked_encoding(data)
    try:
        try:
            text = data.decode(encoding or "UTF-8")
        except UnicodeDecodeError:
            if encoding or _UTF8_LETTER.search(data):
                raise
            encoding = "Windows-1252"
            text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding or "UTF-8", "replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: this is not valid {encoding or 'UTF-8'} text. {_SAVE_AS_UTF8}"
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file, or it is damaged. Save it as plain UTF-8 text.")
    if encoding == "Windows-1252" and (position := _first_foreign_word(text)) is not None:
        line = text.count("\n", 0, position) + 1
        raise InputError(
            f"{path}, line {line}: the text seems to be in a code page that cannot be read safely, such as "
            f"a Cyrillic or East Asian one. {_SAVE_AS_UTF8}"
        )
    # Old Windows tools end a file with Ctrl-Z, and translating line ends twice doubles the carriage return.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Latin letters and digits in UTF-16 have a zero in every other byte.
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if 2 * high.count(0) > len(high) and 10 * low.count(0) < len(low):
            return encoding
    return None


def _first_foreign_word(text: str) -> int | None:
    """Return where text that was read as Windows-1252 shows another code page; None if it looks Western.

    A file does not say which code page it has, and a few words are too little to guess it from. But Cyrillic,
    Greek and East Asian text shows: it becomes words without a plain letter, or with rare signs in them.
    """
    foreign, western = [], 0
    for found in _WORD.finditer(text):
        if _is_foreign(found[0]):
            foreign.append(found.start())
        elif re.search(_ACCENTED, found[0]) and re.search("[A-Za-z]{2}", found[0]):
            western += 1
    return foreign[0] if len(foreign) > western else None


def _is_foreign(word: str) -> bool:
    if len(set(word)) == 1 and not re.match(_ACCENTED, word):  # one sign, or a line of them
        return False
    if _RARE.search(word):
        return True
    parts = _PUNCTUATION.split(word)
    if any(_UNLIKELY.search(part) for part in parts):
        return True
    bare = "".join(parts)
    if re.search("[A-Za-z]", bare) or bare in _SHORT_WORDS:
        return False
    return len(bare) > 1 or bool(re.match(_ACCENTED, bare))
