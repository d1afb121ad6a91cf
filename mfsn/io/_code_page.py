"""Which Windows code page a text is in. Nothing in the file says so; its words give a hint."""

import re
import unicodedata
from contextlib import suppress

_WESTERN = "cp1252"
_LATIN = (_WESTERN, "cp1250", "cp1254", "cp1257")
_OTHERS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950")
_MOST_WORDS = 2000
_PUNCTUATION = "\u2019\u2013\u2014\u201c\u201d\u201e\u00ae\u2122\u00b0\u00b5\u00b7\u00a0"


def guess_code_page(data: bytes) -> str | None:
    from charset_normalizer import from_bytes

    words = [word for word in re.split(rb'[\x00-\x1f,;"]', data) if not word.isascii()]
    sample = b" ".join(list(dict.fromkeys(words))[:_MOST_WORDS])
    for page in _LATIN:
        with suppress(UnicodeDecodeError):
            if _reads_as_latin(sample.decode(page)):
                return page
    # Repeated, since the detector will not judge the language of a short text.
    best = from_bytes(b" ".join([sample] * 8), cp_isolation=[*_OTHERS, *_LATIN]).best()
    return best.encoding if best else None


def _reads_as_latin(text: str) -> bool:
    """Accents are sparse in Latin script. Other scripts, read so, give runs of them, or signs."""
    if re.search(r"[^\x00-\x7f\u00a0]{4}", text):
        return False
    padded = f" {text} "
    for before, letter, after in zip(padded, padded[1:], padded[2:], strict=False):
        if letter.isascii() or letter in _PUNCTUATION:
            continue
        if unicodedata.category(letter) not in ("Ll", "Lu"):
            inside = before.isalpha() or after.isalpha()
            if (inside and letter != "\u20ac") or unicodedata.category(letter)[0] == "C":
                return False
        elif letter.isupper() and before.islower():
            return False
    accented = [word for word in re.findall(r"[^\W\d_]{2,}", text) if not word.isascii()]
    return not accented or any(re.search("[A-Za-z]", word) for word in accented)
