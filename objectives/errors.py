"""Errors that are shown to the user as they stand, with no traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, the key and the cure."""


class RunError(RuntimeError):
    """Work that began on good input and could not be finished."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of `known`, or lists them."""
    names = list(known)
    folded = {name.casefold(): name for name in names}
    typed = word.casefold()
    close = [name for name in folded if name == typed or name.startswith(f"{typed}_")]
    close = close or get_close_matches(typed, folded, n=1)
    if close:
        return f"Did you mean '{folded[close[0]]}'?"
    if not names:
        return "There are none to choose from."
    more = ", …" if len(names) > 16 else ""
    return f"Choose from: {', '.join(names[:16])}{more}."
