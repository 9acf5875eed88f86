"""The error that bad input raises, and help with wording it."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A plan, scenario, parameter or rule is wrong. The message names the cause and the mend."""


class RuleError(InputError):
    """A rule did something wrong. Whoever runs the rule adds its name."""


def near_miss(name: str, known: Collection[str]) -> str | None:
    """The known name that this is probably a misspelling of. One with a word or a number added is none.

    >>> [near_miss(name, ["desired_speed"]) for name in ("desired_sped", "DesiredSpeed", "my_desired_speed")]
    ['desired_speed', 'desired_speed', None]
    """
    if name in known or name.startswith("_"):
        return None
    letters = name.lower().replace("_", "")
    for other in known:
        if letters == other.replace("_", "") or (len(other) > 5 and sorted(name) == sorted(other)):
            return other
    candidates = [other for other in known if f"_{other}_" not in f"_{name.rstrip('0123456789')}_"]
    return next(iter(get_close_matches(name, candidates, n=1, cutoff=0.88)), None)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    names = sorted(known)
    nearest = get_close_matches(str(name).lower(), names, n=1)
    if nearest:
        return f"Did you mean {nearest[0]!r}?"
    return f"Choose from: {', '.join(names)}." if names else "There are none to choose from."


def shorten(value: object, width: int = 70) -> str:
    """The value as it appears in a message: quoted, on one line and of bounded length."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 3] + "..."
