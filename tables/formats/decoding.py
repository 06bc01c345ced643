"""Bytes in any usual encoding, to UTF-8."""

import codecs
import re

from ...schemas.table import Origin
from .sheet import refuse

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
OTHER_FORMATS = {
    b"PK\x03\x04": "an .xlsx workbook",
    b"\xd0\xcf\x11\xe0": "an .xls workbook",
    b"PAR1": "Parquet",
}
CODE_PAGES = ("cp1251", "cp1252")
CYRILLIC_WORD = re.compile(
    "[\u0410-\u044f\u0401\u0451\u0404\u0454\u0406\u0456\u0407\u0457\u040e\u045e\u0490\u0491]+"
)
SIGN_IN_WORD = re.compile(r"[^\W\d][¤¦§©¬®±µ¶·][^\W\d]")  # East Asian text, read as Windows-1251
# What Central European text and UTF-8 turn into when read as Windows-1252: a sign inside a word.
MISREAD_AS_WESTERN = re.compile(r"[£¥©®±¹³µ¶][^\W\d]|[ÂÃ][^\x00-\x7f]|[¤¦¨¬¯¸¹¼¾ˆ˜ƒ†‡Ÿ]|[^\W\d]{2}³")  # noqa: RUF001


def to_utf8(data: bytes, chosen: str | None, origin: Origin) -> tuple[bytes, str]:
    """The text as UTF-8 with no byte-order mark, and the encoding that it had."""
    for signature, kind in OTHER_FORMATS.items():
        if data.startswith(signature) and b"\0" in data[:4096]:
            refuse(origin, f"This is {kind}, not text. Give the file its proper ending.")
    marked = next((encoding for mark, encoding in MARKS if data.startswith(mark)), None)
    encoding = marked or chosen or _unmarked_encoding(data, origin)
    if encoding != "utf-8" or not data.isascii():
        try:
            data = data.decode(encoding).lstrip("\ufeff").encode()
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            advice = "Save it again as UTF-8." if marked else "Set input.encoding, or save it as UTF-8."
            refuse(origin, f"This is not {encoding} text. {advice}", line)
    if b"\0" in data:
        refuse(origin, "This is not a text table: it holds zero bytes. Save it again as CSV in UTF-8.")
    return data, encoding


def _unmarked_encoding(data: bytes, origin: Origin) -> str:
    head = data[:4096]
    if head.count(0) > len(head) / 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if data.isascii() or b"\0" in data or _decoded(data, "utf-8") is not None:
        return "utf-8"
    # Statistical detectors need prose. A table has only a few names, but their spelling tells enough.
    words = set(re.findall(rb"[A-Za-z\x80-\xff]+", data))
    sample = b" ".join(word for word in words if not word.isascii())
    cyrillic, western = (_decoded(sample, page) for page in CODE_PAGES)
    is_cyrillic = cyrillic is not None and _spelt_as_cyrillic(cyrillic)
    is_western = western is not None and _spelt_as_western(western)
    if is_cyrillic != is_western or (cyrillic is not None and cyrillic == western):
        return "cp1252" if is_western else "cp1251"
    line, text = next(
        (n, text) for n, text in enumerate(data.splitlines(), 1) if _decoded(text, "utf-8") is None
    )
    readings = [f"{text[:60].decode(page, 'replace')!r} in {page}" for page in _likely_pages(data)]
    message = f"The text is not UTF-8, and its code page is unclear: this line is {' or '.join(readings)}."
    refuse(origin, f"{message} Set input.encoding in the config, or save the file as UTF-8.", line)


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _foreign_words(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()]


def _spelt_as_cyrillic(text: str) -> bool:
    """Whole words of Cyrillic letters, and not the small first letter before capitals that KOI8 gives."""
    return not SIGN_IN_WORD.search(text) and all(
        CYRILLIC_WORD.fullmatch(word) and not (len(word) > 3 and word[0].islower() and word[1:].isupper())
        for word in _foreign_words(text)
    )


def _spelt_as_western(text: str) -> bool:
    """Accented letters here and there among plain ones."""
    accented = re.compile(r"^[^A-Za-z]{2,}$|[^A-Za-z]{4}")
    return not MISREAD_AS_WESTERN.search(text) and not any(map(accented.search, _foreign_words(text)))


def _likely_pages(data: bytes) -> list[str]:
    from charset_normalizer import from_bytes

    guess = from_bytes(data[:100_000]).best()
    return list(dict.fromkeys([*CODE_PAGES, *([guess.encoding] if guess else [])]))
