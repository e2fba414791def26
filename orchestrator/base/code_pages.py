"""Tells Western text from that of another code page, after both were read as Windows-1252.

A file does not say which code page it has, and a few words are too little to guess it from. But Cyrillic,
Greek and East Asian text shows: it becomes words without a plain letter, or with rare signs in them.
"""

import re

_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][A-Za-z\x80-\uffff]*")
# Western text has these next to anything, as in a range of angles or in 4 times Ø12.
_PUNCTUATION = re.compile("[\xa0«»“”„\u2018\u2019…\u2013—\xd7±Øø]|^[¡¿•]")
_RARE = re.compile("[ƒ†‡\u02c6\u2039\u203a\u02dc\u201a¤¥¦¨¬¯¶\xb8¹¢]")
_ACCENTED = "[À-ÖÙ-öù-ÿŒœŠšŽžŸ]"
_SIGN = "[°ºª²³µ¼½¾‰§©®¡¿£•·÷]"
_UNLIKELY = re.compile(rf"{_ACCENTED}{_SIGN}|{_SIGN}{_ACCENTED}|[^\x00-\x7f]{{4}}")
# Words and labels that need no plain letter.
_SHORT_WORDS = {*"àáåäèéíóôöüÀÅÄÈÉÖÜ", "ää", "öö", "þú", "þá", "þó", "äö", "äöü", "ÄÖÜ", "åäö"}


def first_foreign_word(text: str) -> int | None:
    """Return the position of the first such word, or None if most words with accents look Western."""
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
