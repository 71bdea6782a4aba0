"""From bytes to text.

Unicode announces itself, by a byte-order mark, by its zero bytes or by being valid UTF-8. A legacy code page
can only be guessed. The guess touches names, not numbers, and a notice shows some words to judge it by.
"""

import codecs
import re
from itertools import islice

from bang_core.base.errors import InputError
from bang_core.base.wording import quoted

# UTF-32 comes first because its mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "cp874": "Thai",
    "mac_roman": "Mac Western",
    "cp850": "DOS Western",
}
_OTHER_FORMATS = {
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!"): "a compressed file",
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "an Office file or a zip archive",
    (b"%PDF-",): "a PDF",
    (b"{\\rtf",): "a rich-text document",
    (b"PAR1\x15",): "a Parquet file",
    (b"$FL2",): "an SPSS file",
    (b"<stata_dta>",): "a Stata file",
    (b"\x89PNG", b"\xff\xd8\xff"): "an image",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
# By the code that "surrogateescape" gives each byte.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
_WORD = re.compile(rb"[^\x00-\x2f:;]+")
# In Western text an accented letter has plain neighbours, and a symbol does not sit inside a word.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{3}|[A-Za-z][^\x00-\x7f\xa0À-ÿŒœŠšŽž’´·–—°µ][a-z]{2}|[a-z][À-ÞŠŽ][a-z]|\ufffd"
)


def decode_text(raw: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """Return the text of a file, and a notice if its encoding had to be guessed."""
    for signatures, kind in _OTHER_FORMATS.items():
        if raw.startswith(signatures):
            raise InputError(f"This is {kind}, not a text file. Unpack it, or save it as plain text or CSV.")
    notices = []
    if known := encoding or _declared(raw):
        text = _decoded(raw, known)
    else:
        try:
            text = raw.decode("utf-8")
        except UnicodeDecodeError:
            text, notice = _mostly_utf8(raw) or _guessed(raw)
            notices.append(notice)
    # DOS programs end a file with Ctrl-Z, and loggers pad it with zeros.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    start = text[:4096]
    if len(_CONTROL.findall(start)) > len(start) / 50:
        raise InputError("This is not a text file: it holds binary data. Save it as plain text or CSV.")
    return text, notices


def _declared(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    start = raw[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decoded(raw: bytes, encoding: str) -> str:
    try:
        return raw.decode(encoding)
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} is not valid {encoding}. The file is damaged, or has another encoding (--encoding)."
        ) from error
    except (LookupError, ValueError) as error:
        raise InputError(f"Unknown encoding {quoted(encoding)}. Try utf-8, utf-16 or cp1252.") from error


def _mostly_utf8(raw: bytes) -> tuple[str, str] | None:
    """UTF-8 into which a few letters of a code page were pasted. One page for all would spoil every name."""
    text = raw.decode("utf-8", errors="surrogateescape")
    foreign = [match[0] for match in islice(_NOT_ASCII.finditer(text), 10_000)]
    strays = sum(ord(letter) in _STRAY_BYTES for letter in foreign)
    if len(foreign) - strays <= 2 * strays:
        return None
    first = next(match.start() for match in _NOT_ASCII.finditer(text) if ord(match[0]) in _STRAY_BYTES)
    line = text.count("\n", 0, first) + 1
    return text.translate(_STRAY_BYTES), (
        f"The file is UTF-8 but for a few bytes, the first in line {line}. They were read as cp1252. "
        "If a name looks wrong, set the encoding (--encoding)."
    )


def _guessed(raw: bytes) -> tuple[str, str]:
    from charset_normalizer import from_bytes

    # Digits say nothing about a code page, and would drown the few words that do.
    lines = islice((line for line in raw.splitlines() if not line.isascii()), 200)
    words = [word for word in dict.fromkeys(_WORD.findall(b" ".join(lines))) if not word.isascii()][:200]
    sample = b" ".join(words)
    encoding = "cp1252"
    if _NOT_WESTERN.search(sample.decode(encoding, errors="replace")):
        best = from_bytes(sample, cp_isolation=list(CODE_PAGES), threshold=0.5).best()
        encoding = best.encoding if best else encoding
    example = quoted(b" ".join(words[:5]).decode(encoding, errors="replace"))
    return raw.decode(encoding, errors="replace"), (
        f"The file is not UTF-8, so its encoding was guessed as {encoding}. "
        f"If {example} looks wrong, set the encoding (--encoding)."
    )
