"""Messages as ROS's tools print them, turned into nested lists and dicts of strings."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from jte_ros import limits
from jte_ros.errors import about
from jte_ros.readers.syntax.repeats import RepeatParser

LOST = re.compile(r"^A message was lost!!!\n\s*total count change:\d+\n\s*total count: \d+", re.M)
LOST_WARNING = "`ros2 topic echo` lost messages, which are not checked"
SEPARATOR = re.compile(r"^---[ \t]*$", re.M)
SENT_GOAL = re.compile(r"^Sending goal:$", re.M)

_TELLING_KEYS = (("joint_names", "points"), ("joint_names", "positions"), ("name", "position"))
_NOT_YET = re.compile(r"^WARNING: topic \[.*\] does not appear to be published yet$", re.M)
_ACTION_STAGE = re.compile(
    r"^(Sending goal:$|Result:$|Feedback:$|Goal (?:accepted|was|finished|canceled)|Canceling)", re.M
)


def holds_messages(text: str) -> bool:
    """Whether a text, or its start, is YAML or JSON with a trajectory or joint states."""
    if not any(all(key in text for key in keys) for keys in _TELLING_KEYS) or ":" not in text:
        return False  # Much quicker to tell, for a long table.
    plain = re.sub(r"^[ \t]*#.*", "", text, flags=re.M)
    return any(all(_has_array(plain, key) for key in keys) for keys in _TELLING_KEYS)


def printed_messages(blocks: Iterable[str], warnings: list[str]) -> Iterator[Any]:
    """The messages in a text that comes in blocks of whole lines."""
    index, parser = 0, RepeatParser()
    for text in _whole_documents(blocks):
        warnings += [LOST_WARNING] * bool(LOST.search(text))
        for document in documents_of(text):
            with about(f"message {index}"):
                value = parser.parse(document)
            yield from value if isinstance(value, list) else [] if value is None else [value]
            index += 1


def documents_of(text: str) -> list[str]:
    """The YAML or JSON documents, less what the tool said between them."""
    if SENT_GOAL.search(text):
        return _action_documents(text)
    text = LOST.sub("", _NOT_YET.sub("", text))
    return [document for document in SEPARATOR.split(text) if document.strip()]


def _whole_documents(blocks: Iterable[str]) -> Iterator[str]:
    held: list[str] = []
    for block in blocks:
        end = max((separator.end() for separator in SEPARATOR.finditer(block)), default=0)
        if end and not SENT_GOAL.search(held[0] if held else block):
            yield "".join(held) + block[:end]
            held, block = [], block[end:]
        held.append(block)
        limits.require_at_most(sum(map(len, held)), limits.TEXT_BYTES, "characters in one message")
    yield "".join(held)


def _action_documents(text: str) -> list[str]:
    """Of what `ros2 action send_goal` prints, the results that hold a path, or else the goals."""
    _, *parts = _ACTION_STAGE.split(text)
    stages = [(stage, body.lstrip()) for stage, body in zip(parts[::2], parts[1::2])]
    results = [body for stage, body in stages if stage == "Result:" and holds_messages(body)]
    return results or [body for stage, body in stages if stage == "Sending goal:"]


def _has_array(text: str, key: str) -> bool:
    """Whether a key is followed by a list, an anchor, an alias, or what `--no-arr` prints."""
    return re.search(rf"\b{key}[\"']? ?:( +#.{{0,200}}\n)?\s*(\[|-\s|[&*]\w|'?<)", text) is not None
