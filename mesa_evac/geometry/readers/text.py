"""Decode text as editors and spreadsheets save it."""

from __future__ import annotations

import codecs
import json
import re
import unicodedata
from typing import Any

from mesa_evac.errors import InputError, shorten

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
"""The meaning of each byte that is not UTF-8, by the code that Python escapes it with."""


def unicode_encoding(data: bytes) -> str:
    """The encoding that a byte-order mark or the pattern of zero bytes shows; else UTF-8."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 > others.count(0):
            return encoding
    return "utf-8"


def decode(data: bytes, notes: list[str]) -> str:
    """The text, with plain line ends and spaces. A guess at the code page is added to ``notes``."""
    encoding = unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"the file is damaged {encoding.upper()} text. Save it as UTF-8.") from None
        text = data.decode(errors="surrogateescape").translate(_WINDOWS_1252)
        number = data.count(b"\n", 0, error.start)
        line = text.split("\n")[number].strip()
        notes.append(
            f"line {number + 1} is not UTF-8, and was read as Windows-1252: {shorten(line)}. "
            "If that looks wrong, save the file as UTF-8."
        )
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("the file is not text. Save it as plain text in UTF-8.")
    text = re.sub("\r*\n|\r", "\n", text) if "\r" in text else text
    text = unicodedata.normalize("NFC", text)
    return text.replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " ")


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        near = text[max(error.pos - 25, 0) : error.pos + 25]
        raise InputError(
            f"line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}), near "
            f"{shorten(near)}. Export the file again."
        ) from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply or holds an endless number. Flatten it.") from None
