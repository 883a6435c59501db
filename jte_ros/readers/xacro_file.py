"""Expanding xacro, with its includes read as every other file is."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import Any
from xml.dom import expatbuilder

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about
from jte_ros.readers.notes import Notes
from jte_ros.readers.packages import Packages
from jte_ros.readers.text import read_text
from jte_ros.readers.xml import well_formed

_XACRO_HAS_GLOBAL_STATE = Lock()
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
    expand entities, run without end, look only for installed packages, and print its warnings.
    """

    def __init__(self, packages: Packages, notes: Notes) -> None:
        import xacro

        self.arguments: set[str] = set()
        self._packages, self._notes = packages, notes
        self._xacro, self._evaluate_all = xacro, xacro.eval_all
        self._parsed: set[str] = set()
        self._steps = 0

    def run(self, path: Path, arguments: Mapping[str, str]) -> str:
        from xacro import substitution_args

        xacro, given = self._xacro, dict(arguments)
        own = {"parse": self._parse, "eval_all": self._evaluate, "warning": self._warn}
        with (
            _replaced(vars(xacro), **own, all_includes=[], print_location=lambda *_: None),
            _replaced(vars(substitution_args), _eval_find=self._find),
            _replaced(substitution_args._eval_dict, find=self._find),
        ):
            try:
                text = xacro.process_file(str(path.absolute()), mappings=given).toxml()
            except Exception as error:  # xacro evaluates expressions, which can raise anything.
                raise InvalidInputError(f"xacro: {error}".strip()) from None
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
            except InvalidInputError as error:  # This is how xacro knows to skip an optional file.
                cause = None if Path(filename).exists() else FileNotFoundError()
                raise self._xacro.XacroException(f"{filename}: {error}", exc=cause) from None
            document = expatbuilder.parseString(well_formed(text), namespaces=False)
        self._notes.cite(source)
        declared = document.getElementsByTagName("xacro:arg")
        self.arguments.update(tag.getAttribute("name") for tag in declared)
        self.arguments.update("".join(found) for found in _ARGUMENT_USE.findall(text))
        return document

    def _evaluate(self, *node_and_scopes: Any) -> None:
        self._steps += 1
        limits.require_at_most(self._steps, limits.XACRO_STEPS, "steps of xacro expansion")
        self._evaluate_all(*node_and_scopes)

    def _find(self, package: str) -> str:
        return str(self._packages.find(package).absolute())

    def _warn(self, *words: object, **_: object) -> None:
        warning = " ".join(" ".join(map(str, words)).split())
        if not _ABOUT_STYLE.search(warning):
            self._notes.warn(f"xacro: {warning}")


@contextmanager
def _replaced(names: dict[str, Any], **values: Any) -> Iterator[None]:
    """Give some names of a module other values, for a while."""
    before = {name: names[name] for name in values}
    names.update(values)
    try:
        yield
    finally:
        names.update(before)
