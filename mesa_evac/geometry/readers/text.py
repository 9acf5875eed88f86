"""Decode text as editors and spreadsheets save it."""

from __future__ import annotations

import codecs
import json
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.sketch import Caveat

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
"""The meaning of each byte that is not UTF-8, by the code that Python escapes it with."""
_PLAIN = b"az AZ 09 (),.;=#\n"


@dataclass(frozen=True)
class CodePage:
    """How to read text that is not Unicode. A few names are too little to tell the code page from."""

    name: str | None
    """What the key ``encoding`` says."""
    where: str
    """Where that key goes, for messages."""


def check_encoding(name: object) -> str:
    """The name, if it is that of an encoding in which text files are saved."""
    try:
        if isinstance(name, str) and (_is_unicode(name) or _is_code_page(name)):
            return name
    except (LookupError, ValueError):
        pass
    raise InputError(f'{shorten(name)} is not a known encoding. Write it like "cp1250" or "shift_jis".')


def _is_unicode(name: str) -> bool:
    return codecs.lookup(name).name.startswith(("utf-8", "utf-16", "utf-32"))


def _is_code_page(name: str) -> bool:
    plain = _PLAIN.decode()
    keeps_ascii = _PLAIN.decode(name) == plain and plain.encode(name, "replace") == _PLAIN
    return keeps_ascii and "escape" not in codecs.lookup(name).name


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


def decode(data: bytes, notes: list[str], page: CodePage) -> str:
    """The text, with plain line ends and spaces. A guess at the code page is added to ``notes``."""
    encoding = unicode_encoding(data)
    is_legacy = page.name is not None and not _is_unicode(page.name)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"the file is damaged {encoding.upper()} text. Save it as UTF-8.") from None
        text = _as_named(data, page) if page.name else _as_western(data, error.start, page, notes)
    else:
        if is_legacy and not text.isascii():
            notes.append(f"the file is {encoding.upper()}, so it was not read as {page.name}.")
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("the file is not text. Save it as plain text in UTF-8.")
    text = re.sub("\r*\n|\r", "\n", text) if "\r" in text else text
    text = unicodedata.normalize("NFC", text)
    return _unfenced(text.replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " "))


def _unfenced(text: str) -> str:
    """Without the marks around a block that was copied from Markdown. Lines keep their numbers."""
    opening = re.match(r"(\s*)```\w* *(?=\n)", text)
    if opening is None or not text.rstrip().endswith("\n```"):
        return text
    return opening[1] + text.rstrip()[opening.end() : -3]


def _as_named(data: bytes, page: CodePage) -> str:
    try:
        return data.removeprefix(codecs.BOM_UTF8).decode(page.name or "")
    except UnicodeError as error:
        number = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"line {number} is not {page.name} text. Change encoding {page.where}, or save the file as UTF-8."
        ) from None


def _as_western(data: bytes, first: int, page: CodePage, notes: list[str]) -> str:
    """``first`` is the place of the first byte that is not UTF-8."""
    text = data.decode(errors="surrogateescape").translate(_WINDOWS_1252)
    number = data.count(b"\n", 0, first)
    line = text.split("\n")[number].strip()
    notes.append(
        Caveat(
            f"line {number + 1} is not UTF-8, and was read as Windows-1252: {shorten(line)}. If that looks "
            f'wrong, name its code page {page.where}, like encoding = "cp1250" for Central European or '
            '"cp1251" for Cyrillic text.'
        )
    )
    return text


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
