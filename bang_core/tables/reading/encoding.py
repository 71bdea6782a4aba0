"""From bytes to text. A code page can only be guessed, which touches names and not numbers."""

import re
from itertools import islice

from bang_core.base.errors import InputError
from bang_core.base.wording import quoted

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
_UNDECODED = re.compile("[\udc80-\udcff]")
_SAMPLE_BYTES, _SAMPLE_LINES = 4096, 200


def decode_text(raw: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """Return the text of a file, and a notice if its encoding had to be guessed."""
    for signatures, kind in _OTHER_FORMATS.items():
        if raw.startswith(signatures):
            raise InputError(f"This is {kind}, not a text file. Unpack it, or save it as plain text or CSV.")
    text, notices = (_decoded(raw, encoding), []) if encoding else _detected(raw)
    # DOS programs end a file with Ctrl-Z, and loggers pad it with zeros.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    start = text[:4096]
    if len(_CONTROL.findall(start)) > len(start) / 50:
        raise InputError("This is not a text file: it holds binary data. Save it as plain text or CSV.")
    return text, notices


def _decoded(raw: bytes, encoding: str) -> str:
    try:
        return raw.decode(encoding)
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"Line {line} is not valid {encoding}. The file is damaged, or has another encoding.",
            "--encoding",
        ) from error
    except (LookupError, ValueError) as error:
        raise InputError(f"Unknown encoding {quoted(encoding)}. Try utf-8, utf-16 or cp1252.") from error


def _detected(raw: bytes) -> tuple[str, list[str]]:
    import chardet

    if b"\0" in raw[:_SAMPLE_BYTES].rstrip(b"\0"):
        return _decoded(raw, chardet.detect(raw[:_SAMPLE_BYTES])["encoding"] or "latin-1"), []
    text = raw.decode(errors="surrogateescape")
    if raw.isascii() or not _UNDECODED.search(text):
        return text, []
    # Only these lines are guessed at: digits would drown their few words, and the others may be sound UTF-8.
    lines = text.splitlines(keepends=True)
    foreign = {
        at: line.encode(errors="surrogateescape") for at, line in enumerate(lines) if _UNDECODED.search(line)
    }
    sample = b"".join(islice(foreign.values(), _SAMPLE_LINES))
    guesses = chardet.detect_all(sample, True, include_encodings=CODE_PAGES, compat_names=False)
    sure = {guess["encoding"] or "cp1252": guess["confidence"] for guess in guesses}
    # A header such as "area (m²)" is in no language, so the commonest code page gets a head start.
    sure["cp1252"] = 2 * sure.get("cp1252", 0) + 0.005
    encoding = max(sure, key=sure.__getitem__)
    for at, line in foreign.items():
        lines[at] = line.decode(encoding, errors="replace")
    first = min(foreign)
    return "".join(lines), [
        f"Line {first + 1} is not UTF-8, so its encoding was guessed as {encoding}. "
        f"If {quoted(lines[first].strip())} looks wrong, set the encoding."
    ]
