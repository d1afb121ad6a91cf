"""Guessing the Windows code page of a text, which the file itself does not record.

Each page is scored by the log-likelihood of the words that it decodes to, using the frequency of
their characters in the languages that use the page. The page of the user's locale gets a bonus.
"""

import locale
import math
import os
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from functools import partial

_MOST_BYTES = 6000
# Each page lists its locale codes, then one string per language: common letters, then rare ones.
_LATIN = {
    "cp1252": (
        "",
        "äöü ß",
        "éè àçêâôîûëïùœ",
        "óíáéñ úü",
        "ãçéáóí õêâôúà",
        "àèòù éì",
        "åäö é",
        "åøæ é",
    ),
    "cp1250": (
        "cs sk pl hu ro hr sl bs",
        "íářéěčžýš ůúňťďó",
        "áíčýžšéúľť ňôäóďĺŕ",
        "łęąóżśćń ź",
        "áéöőóüí úű",
        "ăîşţâ ",
        "čšžć đ",
    ),
    "cp1254": ("tr az", "ıüşçğöİ âîû"),
    "cp1257": ("lt lv et", "ėšųįąžčū ę", "āīēšū ņļžķčģ", "äõüö šž"),
}
_ALPHABETS = {
    "cp1251": ("ru uk bg be sr mk", "оеаинтсрвлкмдпуі яыьгзбчйхжшюцщэфъёїєўјљњћђџґ"),
    "cp1253": ("el", "αοιετσνηυρπκμλςάίέόή ωδγχθφβξζψύώϊϋΐ"),
    "cp1255": ("he", "יוהלארמבתנשעםד קחכפסצןטגזךףץ"),
    "cp1256": ("ar fa ur", "اليمونرتبةعدهف سقكأحجصشطخىإضزثذغئءظآؤپچژگک"),
    "cp874": ("th", "านรอกเงม่ัวยีลิ้ดทสตะบปค หแพขจใไชืุู็โำ์ผถึซศษธณภญฟฐฉฝฤฏฮๆ๊"),
}
_COMMON, _RARE, _FOREIGN, _SIGN, _NEVER = -3.2, -5.2, -10.0, -6.5, -14.0
_ACCENT = -0.8  # In Latin script, even a common accented letter is rarer than a plain one.
_ODD_NEIGHBOUR = -5.0  # a capital after a small letter, or two scripts in one word
_BORROWED = -2.5  # a word from another language of the same page
_ONE_OF_SEVERAL = -0.3  # each language of a page that serves many is less likely
_LOCALE, _WESTERN = 6.0, 1.9
_SIGNS = "\u2019\u2018\u2013\u2014\u201c\u201d\u201e\u00ae\u2122\u00b0\u00b5\u00b7\u00a0€£¥§±×²³«»…"
_SCORE_MARGIN = 25.0  # A page that scores this far below the best is not offered as an alternative.


def code_pages(data: bytes) -> list[str]:
    """Return the plausible code pages, likeliest first, omitting any that repeat a decoding."""
    fields = [field for field in re.split(rb'[\x00-\x20,;"]', data) if not field.isascii()]
    sample, size = [], 0
    for field in dict.fromkeys(fields):
        sample.append(field)
        if (size := size + len(field)) > _MOST_BYTES:
            break
    scores, texts = {}, {}
    for page, (locales, score) in _page_scorers().items():
        with suppress(UnicodeDecodeError):
            data.decode(page)
            texts[page] = words = tuple(field.decode(page)[:200] for field in sample)
            scores[page] = score(words) + _WESTERN * (page == "cp1252")
            scores[page] += _LOCALE * _is_local(page, locales)
    ranked = sorted(scores, key=lambda page: -scores[page])
    distinct = {texts[page]: page for page in reversed(ranked)}.values()
    return [p for p in ranked if p in distinct and scores[p] > scores[ranked[0]] - _SCORE_MARGIN]


def _page_scorers() -> dict[str, tuple[str, Callable[[tuple[str, ...]], float]]]:
    """Return the locales and the scoring function of each code page."""
    pages: dict[str, tuple[str, Callable[[tuple[str, ...]], float]]] = {
        page: (locales, partial(_alphabetic_score, languages, page in _LATIN))
        for page, (locales, *languages) in (_LATIN | _ALPHABETS).items()
    }
    wide = {"gbk": "zh_cn zh_sg", "cp950": "zh_tw zh_hk", "cp932": "ja", "cp949": "ko"}
    return pages | {page: (codes, partial(_cjk_score, page)) for page, codes in wide.items()}


def _is_local(page: str, locales: str) -> bool:
    names = (os.environ.get(name, "") for name in ("LC_ALL", "LC_CTYPE", "LANG"))
    name = next(filter(None, names), "").lower()
    native = {"cp936": "gbk"}.get(locale.getencoding(), locale.getencoding())
    return native == page or bool({name[:2], name[:5]} & set(locales.split()))


def _alphabetic_score(languages: list[str], latin: bool, words: tuple[str, ...]) -> float:
    """Score words as text in one of `languages`, with some borrowed from the others."""
    known = "".join(languages)
    table = [[_word_score(word, each, known, latin) for each in languages] for word in words]
    return _ONE_OF_SEVERAL * (len(languages) > 1) + max(
        sum(max(row[main], max(row) + _BORROWED) for row in table) for main in range(len(languages))
    )


def _word_score(word: str, language: str, known: str, latin: bool) -> float:
    """Score a word in one language. `known` holds the letters of all the page's languages."""
    common, _, rare = language.partition(" ")
    total, all_capitals = 0.0, word.isupper()
    for before, letter in zip(f" {word}", word, strict=False):
        if letter.isascii():
            total += _COMMON
        elif letter in _SIGNS:
            total += _SIGN
        elif letter in common or letter.lower() in common:
            total += _COMMON + latin * _ACCENT
        elif letter.lower() in rare:
            total += _RARE + latin * _ACCENT
        elif letter.lower() in known:
            total += _RARE + _ACCENT + _BORROWED / 2
        else:
            total += _FOREIGN if letter.isalpha() else _NEVER
        if before.isalpha() and letter.isalpha() and not (before + letter).isascii():
            total += _ODD_NEIGHBOUR * (letter.isupper() and not all_capitals)
            total += _ODD_NEIGHBOUR * (not latin and before.isascii() != letter.isascii())
            total += _ACCENT * (latin and not before.isascii() and not letter.isascii())
        elif not before.isalpha() and unicodedata.combining(letter):
            total += _ODD_NEIGHBOUR * (not unicodedata.category(before).startswith("M"))
    return total - 0.3 * len(word) * all_capitals


def _cjk_score(page: str, words: tuple[str, ...]) -> float:
    total = 0.0
    for word in words:
        for before, letter in zip(f" {word}", word, strict=False):
            total += _COMMON if letter.isascii() else _character_score(page, letter)
            pair = before + letter
            total += _ODD_NEIGHBOUR * (not pair.isascii() and bool(re.search("[a-z]", pair)))
    return total


def _character_score(page: str, letter: str) -> float:
    """Return the log-probability of a character in a double-byte code page.

    Each standard keeps its common characters in one block, so the probability is the block's share
    of typical text divided by the block's size.
    """
    code = letter.encode(page, "replace")
    lead, trail = code[0], code[-1]
    if page == "cp932" and ("\u3041" <= letter <= "\u30fc"):
        return math.log(0.45 / 150)
    if page == "cp932" and len(code) == 1:  # half-width kana
        return math.log(0.02 / 60)
    if page == "cp949" and 0xB0 <= lead <= 0xC8 and trail > 0xA0:
        jamo = unicodedata.normalize("NFD", letter)
        plain = not set(jamo) & set("ᄁᄄᄈᄊ쨰ᅨᅫᅰᆩᆪᆬᆭᆮᆰᆱᆲᆳᆴᆵᆶᆹᆻᆽᆾᆿᇀᇁᇂ")
        return math.log(0.95 / 800 if plain else 0.03 / 1200)
    if page == "gbk" and 0xB0 <= lead <= 0xF7 and trail > 0xA0:
        return math.log(0.96 / 3000 if lead <= 0xD7 else 0.02 / 3000)
    if page == "cp950" and 0xA4 <= lead <= 0xC6 and "\u4e00" <= letter <= "\u9fff":
        return math.log(0.97 / 4000)
    if page == "cp932" and 0x88 <= lead <= 0x98:
        return math.log(0.5 / 2000)
    return -10.0 if letter in "（），、。：－／・　" else -16.0
