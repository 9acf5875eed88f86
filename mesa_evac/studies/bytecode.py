"""What a function's compiled code reads and imports, the functions and classes nested in it included."""

from __future__ import annotations

import dis
import itertools
import re
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType

_GLOBAL = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")
_ATTRIBUTE = ("LOAD_ATTR", "LOAD_METHOD")


@dataclass
class Reads:
    paths: set[tuple[str, ...]] = field(default_factory=set)
    """Global variables with the attributes that follow them, like ``("pkg", "settings", "PEOPLE")``."""
    imports: set[tuple[str, tuple[str, ...], int]] = field(default_factory=set)
    """For each import: the module, the names taken from it, and the number of leading dots."""
    names: set[str] = field(default_factory=set)
    """All names of globals and attributes."""
    texts: set[str] = field(default_factory=set)


@lru_cache(maxsize=1_024)
def reads_of(code: CodeType) -> Reads:
    """
    >>> sorted(reads_of((lambda table: table.query("x > @LIMIT").size * pkg.settings.SCALE).__code__).paths)
    [('LIMIT',), ('pkg', 'settings', 'SCALE')]
    """
    reads = Reads()
    _gather(code, reads)
    # pandas looks up the variables that a query names.
    reads.paths |= {(name,) for text in reads.texts for name in re.findall(r"@(\w+)", text)}
    return reads


def _gather(code: CodeType, reads: Reads) -> None:
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for index, step in enumerate(steps):
        if step.opname in _GLOBAL:
            attributes = itertools.takewhile(lambda later: later.opname in _ATTRIBUTE, steps[index + 1 :])
            reads.paths.add((step.argval, *(attribute.argval for attribute in attributes)))
        elif step.opname == "IMPORT_NAME":
            reads.imports.add((step.argval, steps[index - 1].argval or (), steps[index - 2].argval))
    reads.names.update(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            _gather(constant, reads)
        elif isinstance(constant, str):
            reads.texts.add(constant)
