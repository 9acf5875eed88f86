"""Parameter declarations. Validation, help, sliders and the reference page all derive from them."""

from __future__ import annotations

import copy
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self, TypeVar, get_args, get_origin

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)

from mesa_evac.errors import InputError, shorten, suggestion

P = TypeVar("P", bound="Parameters")
_SKEWED = {"loglogistic": "fisk", "weibull": "weibull_min", "gamma": "gamma"}
"""Our names for the laws of delays, and SciPy's."""


def parameter(
    default: Any,
    description: str,
    *,
    unit: str = "",
    symbol: str = "",
    low: float | None = None,
    high: float | None = None,
    source: str = "",
) -> Any:
    """Declare a parameter. ``low`` and ``high`` are allowed values; ``...`` makes it required."""
    facts: dict[str, Any] = {"unit": unit, "symbol": symbol, "low": low, "high": high, "source": source}
    return Field(default, description=description, json_schema_extra=facts)


@dataclass(frozen=True)
class Declaration:
    """All that is declared about one parameter."""

    name: str
    annotation: Any
    default: Any
    description: str
    unit: str = ""
    symbol: str = ""
    low: float | None = None
    high: float | None = None
    source: str = ""

    @property
    def choices(self) -> tuple[Any, ...]:
        """The allowed values of a parameter that is a choice of words; else empty."""
        return get_args(self.annotation) if get_origin(self.annotation) is Literal else ()


class Parameters(BaseModel):
    """A validated, frozen set of named values. Bad values raise ``InputError``."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, arbitrary_types_allowed=True, defer_build=True
    )

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(_explain(error, type(self))) from None

    @classmethod
    def declaration(cls, name: str) -> Declaration:
        field = cls.model_fields[name]
        facts: Any = field.json_schema_extra or {}
        return Declaration(name, field.annotation, field.default, field.description or "", **facts)

    @classmethod
    def declarations(cls) -> list[Declaration]:
        return [cls.declaration(name) for name in cls.model_fields]

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some values changed."""
        return type(self)(**self.given() | changes)

    def given(self) -> dict[str, Any]:
        """The values that were set, and are no defaults."""
        return {name: value for name, value in self if name in self.model_fields_set}

    def draw(self, name: str, count: int, rng: np.random.Generator) -> np.ndarray:
        """``count`` values of a per-person parameter, all within its declared range."""
        value = getattr(self, name)
        if isinstance(value, Distribution):
            declared = self.declaration(name)
            return value.sample(count, rng, declared.low, declared.high)
        if isinstance(value, tuple) and len(value) != count:
            raise InputError(f"{name} lists {len(value)} values for {count} people. Give one a person.")
        return np.full(count, value, dtype=float)

    def plain(self) -> dict[str, Any]:
        """The values as JSON can hold them. Classes and shapes become their names and WKT."""
        return {name: plain(value) for name, value in self}

    @field_validator("*", mode="before")
    @classmethod
    def _from_numpy(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, np.generic | np.ndarray):
            value = value.tolist()
        if isinstance(value, bool) and cls.declaration(str(info.field_name)).low is not None:
            raise ValueError("it must be a number")
        return value

    @field_validator("*", mode="after")
    @classmethod
    def _within_range(cls, value: Any, info: ValidationInfo) -> Any:
        declared = cls.declaration(str(info.field_name))
        if value is None or isinstance(value, dict) or (declared.low is None and declared.high is None):
            return value
        low = -math.inf if declared.low is None else declared.low
        high = math.inf if declared.high is None else declared.high
        numbers = value.landmarks if isinstance(value, Distribution) else np.atleast_1d(value).tolist()
        for number in numbers:
            if not low <= number <= high:
                limits = f"at least {low:,g}" if high == math.inf else f"from {low:,.10g} to {high:,.10g}"
                raise ValueError(f"it must be {limits} {declared.unit}".rstrip() + f", not {number!r}")
        return value


def with_defaults(base: type[P], **defaults: Any) -> Any:
    """A subclass of ``base`` that differs only in some defaults. Presets inherit from it."""
    fields: dict[str, Any] = {
        name: with_default(base.model_fields[name], value) for name, value in defaults.items()
    }
    return create_model(base.__name__, __base__=base, __module__=base.__module__, **fields)


def with_default(field: Any, default: Any, **more: Any) -> tuple[Any, Any]:
    """The definition of a field that differs only in its default."""
    field = copy.copy(field)
    for name, value in {"default": default, **more}.items():
        setattr(field, name, value)
        field._attributes_set = {**field._attributes_set, name: value}  # noqa: SLF001
    return field.annotation, field


class Distribution(Parameters):
    """A value that differs between people. Draws beyond ``low`` or ``high`` are drawn again."""

    distribution: Literal["normal", "lognormal", "uniform", "loglogistic", "weibull", "gamma"]
    mean: float | None = None
    sd: float | None = parameter(None, "Standard deviation of the values themselves.", low=0)
    low: float | None = None
    high: float | None = None
    scale: float | None = parameter(None, "Of a skewed law. For a log-logistic one, the median.", low=1e-9)
    shape: float | None = parameter(None, "Of a skewed law. The higher, the less skewed.", low=0.01, high=1e4)

    @field_validator("distribution", mode="before")
    @classmethod
    def _without_hyphen(cls, name: Any) -> Any:
        return re.sub("[-_ ]", "", name) if isinstance(name, str) else name

    @model_validator(mode="after")
    def _complete(self) -> Self:
        skewed = self.distribution in _SKEWED
        needed = (
            ("scale", "shape")
            if skewed
            else ("low", "high")
            if self.distribution == "uniform"
            else ("mean", "sd")
        )
        if any(getattr(self, key) is None for key in needed):
            raise ValueError(f"a {self.distribution} distribution needs {needed[0]} and {needed[1]}")
        if any(getattr(self, key) is not None for key in {"mean", "sd", "scale", "shape"} - set(needed)):
            limits = "" if self.distribution == "uniform" else ", and low and high,"
            raise ValueError(
                f"a {self.distribution} distribution takes {needed[0]} and {needed[1]}{limits} only"
            )
        if self.distribution == "lognormal" and self.landmarks[0] <= 0:
            raise ValueError("a lognormal distribution needs a mean and limits above 0")
        if self.landmarks != sorted(self.landmarks):
            raise ValueError("low, the mean or median, and high must be in rising order")
        return self

    @property
    def landmarks(self) -> list[float]:
        """Those of low, mean and high that are given. For a skewed law, the median stands for the mean."""
        middle = None if self.distribution == "uniform" else self.middle
        return [value for value in (self.low, middle, self.high) if value is not None]

    @property
    def middle(self) -> float:
        """The mean, or the median of a skewed law, before any cut."""
        if self.scale is not None:
            return float(self._skewed.median())
        return ((self.low or 0) + (self.high or 0)) / 2 if self.mean is None else self.mean

    @property
    def _skewed(self) -> Any:
        from scipy import stats

        return getattr(stats, _SKEWED[self.distribution])(self.shape, scale=self.scale)

    def sample(
        self, count: int, rng: np.random.Generator, low: float | None = None, high: float | None = None
    ) -> np.ndarray:
        """Draw by the inverse of the distribution function, cut to both ranges."""
        from scipy.special import ndtr, ndtri

        low = max((x for x in (low, self.low) if x is not None), default=-math.inf)
        high = min((x for x in (high, self.high) if x is not None), default=math.inf)
        share = rng.random(count)
        if self.scale is not None:
            first, last = self._skewed.cdf([low, high])
            return np.clip(self._skewed.ppf(first + share * (last - first)), low, high)
        if self.mean is None or self.sd is None:
            return low + share * (high - low)
        if self.sd == 0:
            return np.full(count, self.mean)
        mean, sd, ends = self.mean, self.sd, np.array([low, high])
        if self.distribution == "lognormal":
            sd = math.sqrt(math.log1p((sd / mean) ** 2))
            mean, ends = math.log(mean) - sd**2 / 2, np.log(np.maximum(ends, 1e-300))
        first, last = ndtr((ends - mean) / sd)
        values = mean + sd * ndtri(first + share * (last - first))
        return np.clip(np.exp(values) if self.distribution == "lognormal" else values, low, high)


def _per_person(value: Any) -> Any:
    if isinstance(value, Mapping):
        return Distribution(**value)
    if isinstance(value, np.ndarray | list):
        return tuple(np.asarray(value).tolist())
    return value


PerPerson = Annotated[float | Distribution | tuple[float, ...], BeforeValidator(_per_person)]
"""A number, a distribution, or a list with one value a person."""


def plain(value: Any) -> Any:
    """The value as JSON can hold it."""
    if type(value) in (float, int, str):  # by far the commonest, and the other tests are slow
        return value
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Distribution):
        return value.model_dump(exclude_none=True)
    if isinstance(value, Parameters):
        return value.plain()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, type):
        return f"{value.__module__}.{value.__qualname__}"
    if value is None or isinstance(value, bool | int | float | str):
        return value
    return getattr(value, "wkt", None) or repr(value)


def _explain(error: ValidationError, owner: type[Parameters]) -> str:
    """Word pydantic's first complaint as one sentence with the name, the value and the mend."""
    problems = error.errors()
    problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it must").rstrip(".")
    reason += "" if reason.endswith("?") else "."
    if not problem["loc"]:
        return reason
    name = str(problem["loc"][0])
    if problem["type"] == "extra_forbidden":
        return f"{name!r} is not a known name. {suggestion(name, owner.model_fields)}"
    if problem["type"] == "missing":
        return f"{name} is required. Add it."
    return f"{name} = {shorten(problem['input'])}: {reason}"
