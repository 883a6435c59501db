"""The errors that this package raises."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)
"""What code may raise on parsed JSON, which can hold any value in any place."""


class JteError(Exception):
    """Base class of all errors of this package."""


class InvalidInputError(JteError, ValueError):
    """A robot, scene, query or file cannot be used as given."""


class UnknownNameError(InvalidInputError):
    """A joint, link, group or key does not exist. The message suggests the nearest one."""

    def __init__(self, kind: str, name: object, known: Iterable[str]) -> None:
        names = list(known)
        nearest = get_close_matches(str(name)[:100].lower(), names, n=1)
        if nearest:
            hint = f"did you mean {nearest[0]!r}?"
        else:
            hint = "known: " + (", ".join(names[:12]) or "none") + (", ..." if names[12:] else "")
        super().__init__(f"unknown {kind} {brief(name)}; {hint}")


class CertificateError(JteError):
    """A certificate does not prove its claim."""


def require_known(kind: str, name: object, known: Collection[str]) -> None:
    """Refuse a name that is not among the `known` ones of its kind."""
    if name not in known:
        raise UnknownNameError(kind, name, known)


def brief(value: object) -> str:
    """Quote a user's value for a message, on one short line."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def listed(items: Iterable[str], most: int = 5, show: Callable[[str], str] = str) -> str:
    """The first few different items, for a message."""
    unique = list(dict.fromkeys(items))
    more = len(unique) - most
    return ", ".join(map(show, unique[:most])) + (f" and {more} more" if more > 0 else "")


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Name `subject` in front of any InvalidInputError raised inside."""
    try:
        yield
    except InvalidInputError as error:
        error.args = (f"{subject}: {error}",)
        raise
