"""The methods. Each drives a `Search` to its end, and returns the name of what gave the proof."""

from collections.abc import Callable

from jte_ros.errors import UnknownNameError
from jte_ros.methods import bernstein, sos
from jte_ros.search.tolerance import Search

METHODS: dict[str, Callable[[Search], str]] = {"sos": sos.prove, "bernstein": bernstein.prove}


def known_method(name: str) -> str:
    """Check the name of a method."""
    if name not in METHODS:
        raise UnknownNameError("method", name, METHODS)
    return name
