"""R's portable serialisation, written by hand, since rdata's writer cannot set a class or an encoding."""

import struct

import numpy as np

NULL = struct.pack(">i", 254)
NA_INTEGER = -(2**31)


def words(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def string(text):
    """Text is marked as UTF-8. Bytes are in the file's own encoding."""
    if text is None:
        return words(9, -1)
    raw, mark = (text, 0) if isinstance(text, bytes) else (text.encode(), 8 << 12)
    return words(9 | mark, len(raw)) + raw


def pairs(**entries):
    parts = (
        words(2 | 1 << 10, 1) + string(name.strip("_").replace("__", ".")) + value
        for name, value in entries.items()
    )
    return b"".join(parts) + NULL


def vector(kind, length, body, attributes):
    flags = kind | ("class_" in attributes) << 8 | bool(attributes) << 9
    return words(flags, length) + body + (pairs(**attributes) if attributes else b"")


def doubles(values, **attributes):
    return vector(14, len(values), np.asarray(values, ">f8").tobytes(), attributes)


def integers(values, **attributes):
    return vector(13, len(values), words(*values), attributes)


def integers64(values):
    return vector(14, len(values), np.asarray(values, ">i8").tobytes(), {"class_": strings("integer64")})


def strings(*values, **attributes):
    return vector(16, len(values), b"".join(map(string, values)), attributes)


def items(*values, **attributes):
    return vector(19, len(values), b"".join(values), attributes)


def compact(form, state, **attributes):
    about = words(2, 1) + string(form) + words(2, 1) + string("base") + words(2) + integers([13]) + NULL
    return words(238) + about + state + pairs(**attributes)


def dotted(first, second):
    return words(2) + first + second


def frame(*columns, names=("x",), n_rows=3):
    numbered = integers([NA_INTEGER, -n_rows])
    return items(*columns, names=strings(*names), class_=strings("data.frame"), row__names=numbered)


def rds(content, encoding=b"UTF-8"):
    return b"X\n" + words(3, 0x40301, 0x30500, len(encoding)) + encoding + content
