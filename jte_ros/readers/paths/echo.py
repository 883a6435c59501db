"""Messages as ROS's tools print them, turned into nested lists and dicts of strings."""

import re
from typing import Any

from jte_ros import limits
from jte_ros.errors import about
from jte_ros.readers.paths.rostopic import plotted_messages, printout_of
from jte_ros.readers.syntax.documents import parse_document

_TELLING_KEYS = (("joint_names", "points"), ("name", "position"))
_LOST = re.compile(r"^A message was lost!!!\n\s*total count change:\d+\n\s*total count: \d+", re.M)
_NOT_YET = re.compile(r"^WARNING: topic \[.*\] does not appear to be published yet$", re.M)
SEPARATOR = re.compile(r"^---[ \t]*$", re.M)


def read_messages(text: str) -> tuple[list[Any], list[str]] | None:
    """The messages in a file and any warnings; or None if it does not hold messages."""
    if printout := printout_of(text):
        return plotted_messages(printout), []
    if not any(all(key in text for key in keys) for keys in _TELLING_KEYS) or ":" not in text:
        return None  # Much quicker to tell, for a long table.
    plain = re.sub(r"^[ \t]*#.*", "", text, flags=re.M)
    if not any(all(_has_array(plain, key) for key in keys) for keys in _TELLING_KEYS):
        return None
    documents, lost = documents_of(text), _LOST.search(text)
    limits.require_at_most(len(documents), limits.WAYPOINTS, "messages")
    messages = []
    for index, document in enumerate(documents):
        with about(f"message {index}"):
            value = parse_document(document)
        messages += value if isinstance(value, list) else [] if value is None else [value]
    return messages, ["`ros2 topic echo` lost messages, which are not checked"] * bool(lost)


def documents_of(text: str) -> list[str]:
    """The YAML or JSON documents, less what the tool said between them."""
    text = _LOST.sub("", _NOT_YET.sub("", text))
    return [document for document in SEPARATOR.split(text) if document.strip()]


def _has_array(text: str, key: str) -> bool:
    """Whether a key is followed by a list, an anchor, an alias, or what `--no-arr` prints."""
    return re.search(rf"\b{key}[\"']? ?:( +#.{{0,200}}\n)?\s*(\[|-\s|[&*]\w|'?<)", text) is not None
