"""Errors that are shown to the user as they stand, with no traceback."""

from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches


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
    if close := close[:1] or _nearest(typed, folded):
        return f"Did you mean {' or '.join(repr(folded[name]) for name in close)}?"
    if not names:
        return "There are none to choose from."
    more = ", …" if len(names) > 16 else ""
    return f"Choose from: {', '.join(names[:16])}{more}."


def _nearest(word: str, names: Iterable[str]) -> list[str]:
    """The nearest name, and up to two more that are just as near."""
    near = {n: SequenceMatcher(None, n, word).ratio() for n in get_close_matches(word, list(names))}
    return sorted(name for name in near if near[name] == max(near.values()))
