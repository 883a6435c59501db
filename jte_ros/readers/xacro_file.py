"""Expanding xacro, with its includes read as every other file is."""

import re
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path
from threading import Lock
from typing import Any
from unittest.mock import patch
from xml.dom.minidom import parseString

from jte_ros import limits
from jte_ros.errors import InvalidInputError, UnknownNameError, about
from jte_ros.model.robot import Source
from jte_ros.readers.packages import find_package
from jte_ros.readers.text import read_text
from jte_ros.readers.xml import normalised, parse_xml

_XACRO_HAS_GLOBAL_STATE = Lock()


def expand_xacro(
    path: Path, arguments: Mapping[str, str], package_paths: Sequence[Path]
) -> tuple[str, list[Source]]:
    """The expanded text, and the files that went into it."""
    import xacro
    from xacro import substitution_args

    sources, declared, steps = [], set(), count(1)
    evaluate = xacro.eval_all

    def parse(_: None, filename: str) -> Any:
        with about(filename):
            text, source = read_text(Path(filename))
            parse_xml(text)
        sources.append(source)
        declared.update(re.findall(r"""arg\s*\(?\s*['"]?([\w./-]+)""", text))
        return parseString(normalised(text))

    def counted(*node_and_scopes: Any) -> Any:
        limits.require_at_most(next(steps), limits.XACRO_STEPS, "steps of xacro expansion")
        return evaluate(*node_and_scopes)

    def find(package: str) -> str:
        return str(find_package(package, package_paths).absolute())

    # xacro has no hooks for these: without them it would expand entities, and ignore
    # package_paths.
    with (
        _XACRO_HAS_GLOBAL_STATE,
        patch.multiple(xacro, parse=parse, eval_all=counted),
        patch.object(substitution_args, "_eval_find", find),
        patch.dict(substitution_args._eval_dict, find=find),
    ):
        try:
            document = xacro.process_file(str(path.absolute()), mappings=dict(arguments))
        except Exception as error:  # xacro evaluates expressions, which can raise anything.
            raise InvalidInputError(f"xacro: {error}".strip()) from None
    for name in arguments.keys() - declared:
        raise UnknownNameError("xacro argument", name, sorted(declared))
    return document.toxml(), sources
