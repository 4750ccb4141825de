"""Bytes to text, for every reader."""

import codecs
import re
from collections.abc import Collection
from typing import Any

from murarp_planner.formats.text import Warn, fold, log_warning
from murarp_planner.model.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WINDOWS = (*(f"cp{page}" for page in range(1250, 1259)), "cp874", "cp932", "gb18030", "cp949", "big5hkscs")
_CODE_PAGES = (*_WINDOWS, "euc_jis_2004", "koi8-r", "cp850", "cp866", "mac_roman")
_WESTERN = frozenset("àáâãäåçèéêëíîïñòóôõöøùúûüßÀÁÂÃÄÅÇÈÉÊÍÎÑÓÔÖØÚÜ°ºª’‘“”–—´«»€²\u00a0")
_SAMPLE = 200_000  # bytes that a guess looks at
_HEAD = 4000  # bytes in which zeros are counted, and column names looked for


def decode(content: bytes, warn: Warn = log_warning, encoding: str | None = None, words: Collection[str] = ()) -> str:
    """Return a file's text, with a warning where its encoding had to be guessed.

    A byte-order mark outranks `encoding`. `words` are folded words whose presence gives a code page away.
    """
    encoding = unicode_encoding(content) or encoding or guess_encoding(content, warn, words)
    try:
        return content.decode(encoding).lstrip("\ufeff").removesuffix("\x1a")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try one such as utf-8, cp1252 or shift_jis") from None
    except UnicodeError as error:
        line = content[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(f"line {line} is not {encoding} text; save the file again as UTF-8") from None


def unicode_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, name in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return name
    head = content[:_HEAD]
    even_zeros = head[::2].count(0)
    odd_zeros = head[1::2].count(0)
    fewer, more = sorted((even_zeros, odd_zeros))
    if more > len(head) / 8 and fewer < more / 4:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def guess_encoding(content: bytes, warn: Warn, words: Collection[str] = ()) -> str:
    """Return UTF-8 if it fits. Otherwise go by known `words`, then by Western accents, then by statistics."""
    text = content.decode(errors="replace")
    faults = text.count("\ufffd") - content.count("\ufffd".encode())
    non_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if faults <= 0 or non_ascii > 4 * faults:  # UTF-8, perhaps damaged
        return "utf-8"
    if content.count(0) > len(content) / 1000 + 1:
        raise InputError("this is not a text file, nor of any kind that can be read here")
    # Digits and English headers would only dilute the evidence.
    sample = b" ".join(word for word in re.split(rb"[\s,;\"<>]+", content[:_SAMPLE]) if not word.isascii())
    sample = sample or b" ".join(re.findall(rb"[\x80-\xff]+[@-~]?", content)[:1000])
    encoding = _by_words(content[:_HEAD], words) or ("cp1252" if _is_western(sample) else _by_statistics(sample))
    example = sample[:200].decode(encoding, "ignore").partition(" ")[0][:40]
    warn(
        f"the file is not UTF-8, and was read as {encoding}, as in {example!r}; "
        "if that is garbled, save it as UTF-8 or name its encoding"
    )
    return encoding


def _by_words(head: bytes, words: Collection[str]) -> str | None:
    def found(encoding: str) -> int:
        cells = map(fold, re.split(r'[,;|\t\r\n"]', head.decode(encoding, "replace")))
        return len({cell for cell in cells if not cell.isascii() and cell in words})

    best = max(_CODE_PAGES, key=found)
    return best if found(best) >= 2 else None


def _is_western(sample: bytes) -> bool:
    """A few accents are too little for statistics, and nearly always come from Western Windows."""
    text = sample.decode("cp1252", "replace")
    only_western = all(letter.isascii() or letter in _WESTERN for letter in text)
    looks_garbled = re.search(r"[À-ÿ]{3}|[a-z][À-Þ]", text)  # three accents in a row, or a capital within a word
    return only_western and not looks_garbled


def _by_statistics(sample: bytes) -> str:
    import chardet

    # Linux distributions still ship releases that cannot be told the candidates.
    takes_candidates = int(chardet.__version__.split(".")[0]) >= 7
    narrowing: dict[str, Any] = {"include_encodings": _CODE_PAGES} if takes_candidates else {}
    return codecs.lookup(chardet.detect(sample, **narrowing)["encoding"] or "cp1252").name
