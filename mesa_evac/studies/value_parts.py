"""What a value consists of. Its ``repr`` would not do, as that rounds, shortens and leaves things out."""

from __future__ import annotations

import copyreg
import io
import sys
import threading
import weakref
from collections.abc import ItemsView, KeysView, ValuesView
from functools import cached_property
from types import MappingProxyType, MethodType
from typing import Any

import numpy as np
import pandas as pd
from shapely.prepared import PreparedGeometry

from mesa_evac.geometry.building import Building
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.studies.code_parts import library_name
from mesa_evac.studies.origins import is_users

_LOCKS = (type(threading.Lock()), type(threading.RLock()))
_PICKLE_PROTOCOL = 4


def value_parts(value: Any) -> list[Any]:
    """Simpler values that make up this one. Raises if it keeps its contents to itself."""
    kind = type(value)
    if is_users(kind.__module__):
        # Its attributes come first hand, as the class may keep some out of its pickles.
        return [kind, object.__getstate__(value), _parts(value)]
    return [kind, _parts(value)]


def _parts(value: Any) -> Any:
    if _holds_no_input(value):
        return None
    if type(value) is FloorPlan:
        return [value.walkable, value.exits]
    if type(value) is Building:
        return [value.plain()]
    if type(value).__module__.startswith("pandas") and (parts := _pandas_parts(value)):
        return parts
    if isinstance(value, MappingProxyType):
        return dict(value)
    if isinstance(value, KeysView | ValuesView | ItemsView):
        return list(value)
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, cached_property):
        return value.func
    if isinstance(value, staticmethod | classmethod):
        return value.__func__
    if isinstance(value, np.vectorize):
        return [value.pyfunc, value.otypes, value.excluded, value.signature]
    if type(value).__module__.startswith("numba.") and hasattr(value, "__wrapped__"):
        return value.__wrapped__
    if isinstance(value, weakref.ref):
        return value()
    if isinstance(value, PreparedGeometry):
        return value.context
    return _pickled_parts(value)


def _holds_no_input(value: Any) -> bool:
    """Locks, places to write to, and NumPy's shared generator, which every SciPy distribution refers to."""
    if isinstance(value, io.IOBase):
        return value.closed or value in (sys.stdout, sys.stderr) or not value.readable()
    return isinstance(value, _LOCKS) or value is getattr(np.random.random, "__self__", _LOCKS)


def _pandas_parts(value: Any) -> list[Any]:
    """Pickles of equal tables differ with the way in which they were put together."""
    if isinstance(value, pd.DataFrame):
        return [value.index, value.columns, value.attrs, [column.array for _, column in value.items()]]
    if isinstance(value, pd.Series):
        return [value.index, value.name, value.attrs, value.array]
    if isinstance(value, pd.Index):
        return [list(value.names), value.dtype, value.to_numpy()]
    if isinstance(value, pd.arrays.NumpyExtensionArray):
        return [np.asarray(value)]
    if isinstance(value, pd.arrays.DatetimeArray):
        return [value.dtype, value.astype("int64")]
    if isinstance(value, pd.api.extensions.ExtensionArray):
        return [value.dtype, list(value)]
    return []


def _pickled_parts(value: Any) -> list[Any]:
    """All that pickle would store to build the value again."""
    reducer: Any = copyreg.dispatch_table.get(type(value))
    recipe = reducer(value) if reducer else value.__reduce_ex__(_PICKLE_PROTOCOL)
    if not isinstance(recipe, str):
        return [*recipe[:3], *(list(items or ()) for items in recipe[3:5])]
    if hasattr(value, "__wrapped__"):  # as by functools.cache
        return [value.__wrapped__]
    return library_name(getattr(value, "__module__", None) or type(value).__module__, recipe)
