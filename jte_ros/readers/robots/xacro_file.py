"""Expanding xacro, with its includes read as every other file is."""

import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from threading import Lock
from typing import Any
from xml.dom import expatbuilder

import xacro
from xacro import substitution_args

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about
from jte_ros.readers.notes import Notes
from jte_ros.readers.packages import Packages
from jte_ros.readers.syntax.text import read_text
from jte_ros.readers.syntax.xml import well_formed

_XACRO_HAS_GLOBAL_STATE = Lock()
_EVALUATE_ALL = xacro.eval_all
_ARGUMENT_USE = re.compile(r"""\$\(\s*arg\s+([\w./-]+)|\barg\(\s*['"]([\w./-]+)""")
_ABOUT_STYLE = re.compile("deprecated|redefining global symbol|inconsistent namespace")
"""xacro's warnings that say nothing about what it built."""


def expand_xacro(
    path: Path, arguments: Mapping[str, str], packages: Packages, notes: Notes
) -> tuple[str, set[str]]:
    """The expanded text, and the names of the arguments that its files declare or use."""
    expansion = _Expansion(packages, notes)
    with _XACRO_HAS_GLOBAL_STATE:
        return expansion.run(path, arguments), expansion.arguments


class _Expansion:
    """One run of xacro.

    xacro has no hooks, so some of its functions are replaced for the run. Left alone, it would
    expand entities, look only for installed packages, print its warnings, run without end, and
    take time in the square of its output.
    """

    def __init__(self, packages: Packages, notes: Notes) -> None:
        self.arguments: set[str] = set()
        self._packages, self._notes = packages, notes
        self._parsed: set[str] = set()
        self._steps, self._deadline = 0, time.thread_time() + limits.XACRO_SECONDS

    def run(self, path: Path, arguments: Mapping[str, str]) -> str:
        given = dict(arguments)
        own: dict[str, Any] = {
            "parse": self._parse,
            "eval_all": self._evaluate,
            "replace_node": _replace_node,
            "remove_previous_comments": lambda _: None,
            "warning": self._warn,
            "print_location": lambda *_: None,
        }
        with (
            _replaced(vars(xacro), **own, all_includes=[]),
            _replaced(vars(substitution_args), _eval_find=self._find),
            _replaced(substitution_args._eval_dict, find=self._find),
        ):
            try:
                text = xacro.process_file(str(path.absolute()), mappings=given).toxml()
            except Exception as error:  # xacro evaluates expressions, which can raise anything.
                raise InvalidInputError(f"xacro: {_cause(error)}") from None
            for name in xacro.all_includes:  # What load_yaml read shapes the robot too.
                if name not in self._parsed:
                    self._notes.cite(read_text(Path(name))[1])
        self.arguments |= given.keys() - arguments.keys()  # xacro has added the defaults.
        return text

    def _parse(self, _: None, filename: str) -> Any:
        self._parsed.add(filename)
        with about(filename):
            try:
                text, source = read_text(Path(filename))
            except InvalidInputError as error:
                # The cause lets xacro skip an optional file; only then is the warning ever seen.
                self._notes.warn(f"xacro: the optional include {filename} does not exist")
                cause = None if Path(filename).exists() else FileNotFoundError()
                raise xacro.XacroException(f"{filename}: {error}", exc=cause) from None
            document = expatbuilder.parseString(well_formed(text), namespaces=False)
        self._notes.cite(source)
        _drop_layout(document.documentElement)
        declared = document.getElementsByTagName("xacro:arg")
        self.arguments.update(tag.getAttribute("name") for tag in declared)
        self.arguments.update("".join(found) for found in _ARGUMENT_USE.findall(text))
        return document

    def _evaluate(self, *node_and_scopes: Any) -> None:
        self._steps += 1
        limits.require_at_most(self._steps, limits.XACRO_STEPS, "steps of xacro expansion")
        if time.thread_time() > self._deadline:
            raise InvalidInputError(f"its expansion takes more than {limits.XACRO_SECONDS} s")
        _EVALUATE_ALL(*node_and_scopes)

    def _find(self, package: str) -> str:
        return str(self._packages.find(package).absolute())

    def _warn(self, *words: object, **_: object) -> None:
        warning = " ".join(" ".join(map(str, words)).split())
        if not _ABOUT_STYLE.search(warning):
            self._notes.warn(f"xacro: {warning}")


def _cause(error: Exception) -> str:
    """One line on what went wrong. xacro wraps our own errors in several copies of their text."""
    inner: object = error
    while inner is not None and not isinstance(inner, InvalidInputError):
        inner = getattr(inner, "exc", None)
    cause = " ".join(str(inner or error).split()) or type(error).__name__
    return cause + "; give it in xacro_args" * ("Undefined substitution argument" in cause)


def _drop_layout(element: Any) -> None:
    """Remove comments and blank text, which xacro would copy at every call of a macro."""
    kept = []
    for child in element.childNodes:
        if child.nodeType == child.ELEMENT_NODE:
            _drop_layout(child)
            kept.append(child)
        elif child.nodeType == child.TEXT_NODE and child.data.strip():
            kept.append(child)
    _splice(element, 0, len(element.childNodes), kept)


def _replace_node(node: Any, by: Any, content_only: bool = False) -> None:
    """As xacro's function of this name, but moving all new nodes at once."""
    new = [] if by is None else by if isinstance(by, list) else [by]
    if content_only:
        new = [child for holder in new for child in holder.childNodes]
    place = node.parentNode.childNodes.index(node)
    _splice(node.parentNode, place, place + 1, new)


def _splice(parent: Any, start: int, stop: int, new: list[Any]) -> None:
    """Put `new` in the place of some children. minidom also links each node to its neighbours."""
    children = parent.childNodes
    before = children[start - 1] if start else None
    after = children[stop] if stop < len(children) else None
    children[start:stop] = new
    for left, right in pairwise([before, *new, after]):
        if left is not None:
            left.nextSibling = right
        if right is not None:
            right.previousSibling, right.parentNode = left, parent


@contextmanager
def _replaced(names: dict[str, Any], **values: Any) -> Iterator[None]:
    """Give some names of a module other values, for a while."""
    before = {name: names[name] for name in values}
    names.update(values)
    try:
        yield
    finally:
        names.update(before)
