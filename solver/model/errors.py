"""The ways a run can end without a level. Each text says what to do next."""

import difflib
from collections.abc import Iterable, Sequence


class TilewrightError(Exception):
    """The base of every error that is shown to the user as a plain message."""

    status = "error"
    exit_code = 1


class InputError(TilewrightError):
    """A file, object or setting cannot be used."""

    status = "bad input"
    exit_code = 2


class ImpossibleError(TilewrightError):
    """It is proven that no level obeys the rules and constraints."""

    status = "impossible"

    def __init__(self, message: str, cell: tuple[int, int, int] | None = None) -> None:
        super().__init__(message)
        self.cell = cell


class OutOfTimeError(TilewrightError):
    """The search ended with neither a level nor a proof that there is none."""

    status = "out of time"


class BrokenLevelError(TilewrightError):
    """A level breaks its rules or constraints."""

    status = "broken"


def listing(names: Sequence[str], most: int = 6) -> str:
    """Join names for a message, and count those that do not fit."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def suggestion(wanted: str, known: Iterable[str]) -> str:
    """The sentence that follows "there is no such name"."""
    names = list(dict.fromkeys(known))
    close = difflib.get_close_matches(wanted, names, n=1)
    if close:
        return f"Did you mean '{close[0]}'?"
    return f"Choose from {listing(names, 12)}." if names else "There are none to choose from."
