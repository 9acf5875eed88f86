"""Open a DXF file, and say what had to be mended to do so."""

from __future__ import annotations

import io
import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.readers.sketch import Caveat, counted, listed
from mesa_evac.geometry.readers.text import CodePage, check_encoding, decode, unicode_encoding

BINARY_MARK = b"AutoCAD Binary DXF"

_INCH, _SURVEY_FOOT = 0.0254, 1200 / 3937
_METRES_OF_UNIT = {
    **{1: _INCH, 2: 0.3048, 3: 1609.344, 8: _INCH / 1e6, 9: _INCH / 1e3, 10: 0.9144},
    **{4: 1e-3, 5: 0.01, 6: 1.0, 7: 1e3, 11: 1e-10, 12: 1e-9, 13: 1e-6, 14: 0.1, 15: 10.0, 16: 100.0},
    **{17: 1e9, 18: 1.496e11, 19: 9.461e15, 20: 3.086e16},
    **{21: 0.3048006, 22: _SURVEY_FOOT / 12, 23: _SURVEY_FOOT * 3, 24: _SURVEY_FOOT * 5280},
}
"""By the value of ``$INSUNITS``."""
_FEET_AND_INCHES = (3, 4)
"""The values of ``$LUNITS`` under which a unit is an inch."""
_DROPPED = re.compile(r"(?i)(delet|remov).*(LINE|ARC|CIRCLE|ELLIPSE|HATCH|POLYGON|SOLID|FACE|INSERT)\(")
"""How an audit reports that it took something drawn out of the file."""


def open_drawing(data: bytes, page: CodePage, notes: list[str]) -> Any:
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    is_binary = data.startswith(BINARY_MARK)
    if not is_binary:
        data = _as_ascii(data, page, notes)
    elif page.name:
        notes.append("binary DXF names its own code page, so encoding was not used.")
    faults: list[str] = []
    try:
        drawing = Drawing.load(binary_tags_loader(data)) if is_binary else _recovered(data, faults)
        _note_missing_blocks(drawing, notes)
        audit = drawing.audit()
    except Exception as error:  # ezdxf raises whatever the damage happens to cause
        raise InputError(f"the file is not valid DXF ({str(error)[:200]}). Export it again.") from None
    faults += [fix.message for fix in audit.fixes if _DROPPED.search(fix.message)]
    faults += [error.message for error in audit.errors]
    if faults:
        places = counted(len(faults), "place")
        notes.append(
            Caveat(
                f"the drawing is damaged in {places}, first: {shorten(faults[0], 120)}. Look at its picture."
            )
        )
    return drawing


def declared_scale(drawing: Any) -> float | None:
    """Metres a unit, if the header says."""
    implied = _INCH if drawing.header.get("$LUNITS", 0) in _FEET_AND_INCHES else None
    return _METRES_OF_UNIT.get(drawing.header.get("$INSUNITS", 0), implied)


def _as_ascii(data: bytes, page: CodePage, notes: list[str]) -> bytes:
    """Tidy lines, with DXF's own escapes for other letters. Headers often misname their file's encoding."""
    if unicode_encoding(data) == "utf-8":
        data = data.replace(b"\x00", b"")
        data = data if page.name else _from_declared_code_page(data)
    text = "".join(line.rstrip() + "\n" for line in decode(data, notes, page).strip().split("\n"))
    return re.sub(r"[^\x00-\x7f]", lambda found: f"\\U+{min(ord(found[0]), 0xFFFD):04X}", text).encode()


def _from_declared_code_page(data: bytes) -> bytes:
    """UTF-8, if the file is not that already and its header's code page fits."""
    declared = re.search(rb"(?i)\$DWGCODEPAGE\s+3\s+(?:ANSI_|DOS)?([\w-]+)", data)
    try:
        data.decode()
    except UnicodeDecodeError:
        if declared:
            name = declared[1].decode()
            with suppress(InputError, UnicodeError):
                return data.decode(check_encoding(f"cp{name}" if name.isdigit() else name)).encode()
    return data


def _recovered(data: bytes, faults: list[str]) -> Any:
    """The drawing with its structure mended, but not yet audited: an audit deletes what it cannot place."""
    from ezdxf.document import Drawing
    from ezdxf.recover import Recover

    if not data[-20:].upper().rstrip(b"\x1a\n").endswith(b"EOF"):
        raise ValueError("it does not end with EOF, so it may be cut short")
    recovery = Recover.run(io.BytesIO(data))
    faults += [message for _, message in recovery.errors]
    if comma := re.search(r'floating point value "(-?\d*,\d+)', "\n".join(faults)):
        raise ValueError(f"the number {comma[1]} has a decimal comma")
    return Drawing.from_tags(_tags(recovery.section_dict))


def _tags(sections: dict[str, list[Any]]) -> Iterator[Any]:
    from ezdxf.lldxf.types import DXFTag

    for section in sections.values():
        for entity in section:
            yield from entity
        yield DXFTag(0, "ENDSEC")
    yield DXFTag(0, "EOF")


def _note_missing_blocks(drawing: Any, notes: list[str]) -> None:
    names = {entity.dxf.name or "" for entity in drawing.entitydb.values() if entity.dxftype() == "INSERT"}
    if missing := sorted(name for name in names if name not in drawing.blocks):
        notes.append(Caveat(f"left out the blocks {listed(missing)}, which the file uses but does not hold."))
