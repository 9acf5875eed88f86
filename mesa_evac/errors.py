"""The error that bad input raises, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A plan, scenario, parameter or rule is wrong. The message names the cause and the mend."""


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
