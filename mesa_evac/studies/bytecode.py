"""What a function's compiled code reads and imports, the functions and classes nested in it included."""

from __future__ import annotations

import dis
import itertools
import re
from dataclasses import dataclass, field
from functools import lru_cache
from types import CodeType

IMPORTERS = ("import_module", "__import__")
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


@lru_cache(maxsize=1_024)
def reads_of(code: CodeType) -> Reads:
    """
    >>> sorted(reads_of((lambda table: table.query("x > @LIMIT").size * pkg.settings.SCALE).__code__).paths)
    [('LIMIT',), ('pkg', 'settings', 'SCALE')]
    """
    reads = Reads()
    _gather(code, reads)
    return reads


def _gather(code: CodeType, reads: Reads) -> None:
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for index, step in enumerate(steps):
        if step.opname in _GLOBAL:
            attributes = itertools.takewhile(lambda later: later.opname in _ATTRIBUTE, steps[index + 1 :])
            reads.paths.add((step.argval, *(attribute.argval for attribute in attributes)))
        elif step.opname == "IMPORT_NAME":
            reads.imports.add((step.argval, steps[index - 1].argval or (), steps[index - 2].argval))
        if step.argval in IMPORTERS and (name := _sole_text(steps[index + 1 : index + 4])):
            reads.imports.add((name, (), 0))
    reads.names.update(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            _gather(constant, reads)
        elif isinstance(constant, str):
            reads.paths.update((name,) for name in re.findall(r"@(\w+)", constant))  # in a pandas query


def _sole_text(steps: list[dis.Instruction]) -> str | None:
    """The argument of the call that these steps make, if it is one literal text."""
    steps = [step for step in steps if step.opname != "PUSH_NULL"]
    is_call = len(steps) > 1 and steps[0].opname == "LOAD_CONST" and steps[1].opname in ("PRECALL", "CALL")
    return steps[0].argval if is_call and isinstance(steps[0].argval, str) else None
