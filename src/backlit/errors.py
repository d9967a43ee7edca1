"""The errors that a user can cause, and the name matching that goes with them."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class BacklitError(Exception):
    """Bad input. The message names the place, the cause and the likely fix."""


class ModelError(BacklitError):
    """A mistake in a datasheet's TOML, its model or its properties."""


class NoSolution(BacklitError):
    """The values are well formed, but no physical value satisfies the equation."""


class Undecided(Exception):
    """The solver gave no answer."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any error raised inside."""
    try:
        yield
    except BacklitError as error:
        raise type(error)(f"{place}: {error}") from None


def suggestion(name: str, known: Iterable[str]) -> str:
    """The nearest known name, or else the list of them."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    if near := difflib.get_close_matches(name.casefold(), by_folded, n=1):
        return f"did you mean {by_folded[near[0]]}?"
    if not by_folded:
        return "there are none"
    shown = list(by_folded.values())
    return "choose from " + ", ".join(shown[:20]) + (", ..." if len(shown) > 20 else "")


def match_name(name: str, known: Iterable[str], what: str) -> str:
    """The known spelling of `name`, which may be typed in any letter case."""
    names = list(known)
    for candidate in names:
        if candidate.casefold() == name.strip().casefold():
            return candidate
    raise BacklitError(f"unknown {what} {name!r}; {suggestion(name, names)}")
