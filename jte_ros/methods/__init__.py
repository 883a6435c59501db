"""The methods. Each drives a `Search` to its end, and returns the name of what gave the proof."""

from collections.abc import Callable

from jte_ros.methods import bernstein, sos
from jte_ros.search.tolerance import Search

METHODS: dict[str, Callable[[Search], str]] = {"sos": sos.prove, "bernstein": bernstein.prove}
