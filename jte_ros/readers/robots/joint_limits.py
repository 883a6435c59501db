"""MoveIt's `joint_limits.yaml`. `model.joint_limits` has the rules for what it says."""

import math
import re
from pathlib import Path
from typing import Any

from jte_ros.errors import InvalidInputError, about
from jte_ros.model.joint_limits import FLAGS, NUMBERS, GivenLimits, own_limits
from jte_ros.readers.notes import Notes
from jte_ros.readers.syntax.documents import parse_document
from jte_ros.readers.syntax.text import read_text
from jte_ros.readers.syntax.values import as_dict, as_number, as_word

_ANGLE = re.compile(r"!(degrees|radians)[ \t]+([-+]?\d+\.?\d*)(?=[ \t]*(?:[,}#]|$))", re.MULTILINE)
"""A plain number with one of the tags that Universal Robots' files use."""

_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def read_joint_limits(path: Path, notes: Notes) -> GivenLimits:
    """The file's entries by joint. The `notes` cite it."""
    with about(path.name):
        text, source = read_text(path)
        document = as_dict(parse_document(_ANGLE.sub(_in_radians, text)))
        if "joint_limits" not in document:
            raise InvalidInputError("the key 'joint_limits' is missing")
        entries = {}
        for name, entry in as_dict(document["joint_limits"] or {}).items():
            with about(name):
                entries[name] = {key: _typed(key, value) for key, value in as_dict(entry).items()}
        notes.cite(source)
        return own_limits(entries)


def _in_radians(angle: re.Match[str]) -> str:
    return repr(math.radians(float(angle[2]))) if angle[1] == "degrees" else angle[2]


def _typed(key: str, value: Any) -> Any:
    with about(key):
        if key in FLAGS:
            return _TRUTHS.get(as_word(value).lower(), value)
        return as_number(value) if key in NUMBERS else value
