"""Changing which pairs an SRDF disables, while the rest of its text stays as it is."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, indent, tostring

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.robot import Robot, Semantics
from jte_ros.readers.robots.srdf import pair_of
from jte_ros.readers.syntax.text import decode, read_bytes
from jte_ros.readers.syntax.xml import _TOKEN, parse_robot_xml
from jte_ros.writers.staging import staged

Links = tuple[str, str]
Span = tuple[int, int]

_PAIR_TAGS = ("disable_collisions", "enable_collisions", "disable_default_collisions")
_OTHER_ENCODING = re.compile(r"""\A(\s*<\?xml[^>]*encoding\s*=\s*["'])(?!utf-8["'])[\w.-]+""", re.I)
_REST_OF_LINE = re.compile(r"(?:[ \t]*<!--(?:(?!-->).)*-->)*[ \t]*(?=\n)")
_LOSS = "the SRDF is written as it was read: without comments, and with any xacro expanded"


class SrdfFile:
    """A robot's SRDF, or an empty one, with changes that are yet to be written.

    Attributes:
        losses: What cannot be kept of the user's file.
    """

    def __init__(self, robot: Robot) -> None:
        semantics = robot.semantics
        own = semantics and _own_text(robot, semantics)
        self.losses = [_LOSS] if semantics and not own else []
        self._text, self._line_end = own or (_laid_out(robot), "\n")
        self._freed = semantics.contacts.defaults if semantics else {}
        self._children = list(parse_robot_xml(self._text))
        self._entries: dict[tuple[str, frozenset[str]], list[int]] = {}
        for index, child in enumerate(self._children):
            self._entries.setdefault((child.tag, pair_of(child)), []).append(index)
        self._removed: set[int] = set()
        self._added: list[str] = []

    def has_entry(self, tag: str, links: Links) -> bool:
        """Whether one of the file's own entries for a pair is left."""
        return not self._removed.issuperset(self._entries.get((tag, frozenset(links)), ()))

    def remove(self, links: Links, has_reason: Callable[[str], bool]) -> None:
        """Take out the entries that disable a pair for some reason."""
        indices = self._entries.get(("disable_collisions", frozenset(links)), ())
        self._removed.update(i for i in indices if has_reason(self._children[i].get("reason", "")))

    def disable(self, links: Links, reason: str) -> None:
        """Add an entry that disables a pair."""
        self._add("disable_collisions", links, reason=reason)

    def enable(self, links: Links) -> None:
        """Add an entry that enables a pair, if `disable_default_collisions` makes that needful."""
        if self._freed.keys() & set(links) and not self.has_entry("enable_collisions", links):
            self._add("enable_collisions", links)

    def write(self, path: Path) -> None:
        """In UTF-8, with the line ends that the file had."""
        text = _OTHER_ENCODING.sub(r"\g<1>UTF-8", self._changed_text())
        with staged(path) as draft:
            draft.write_bytes(text.replace("\n", self._line_end).encode())

    def _add(self, tag: str, links: Links, **more: str) -> None:
        element = Element(tag, {"link1": links[0], "link2": links[1], **more})
        self._added.append(tostring(element, encoding="unicode").removesuffix(" />") + "/>")

    def _changed_text(self) -> str:
        text = self._text
        top, *spans = _spans(text)
        edits = [(*_with_own_line(text, spans[index]), "") for index in self._removed]
        if self._added:
            kept = [index for index in range(len(spans)) if index not in self._removed]
            kin = [index for index in kept if self._children[index].tag in _PAIR_TAGS] or kept
            edits.append(self._insertion(top, spans[kin[-1]] if kin else None))
        pieces, done = [], 0
        for start, end, new in sorted(edits):
            pieces += [text[done:start], new]
            done = end
        return "".join([*pieces, text[done:]])

    def _insertion(self, top: Span, last: Span | None) -> tuple[int, int, str]:
        """The new entries go after an element and its comment, or else after the `top` tag."""
        text, (start, end) = self._text, last or top
        before = text[text.rfind("\n", 0, start) + 1 : start]
        margin = before if last and not before.strip() else "  "
        lines = "".join(f"\n{margin}{entry}" for entry in self._added)
        if not last and text.endswith("/>", start, end):
            return start, end, f"{text[start : end - 2].rstrip()}>{lines}\n</robot>"
        rest = _REST_OF_LINE.match(text, end)
        end = rest.end() if rest else end
        return end, end, lines


def _own_text(robot: Robot, semantics: Semantics) -> tuple[str, str] | None:
    """The text of the SRDF's file and its line end, if it says just what the robot has read."""
    for path in sorted(robot.files):
        if semantics.source and path.name == semantics.source.name:
            with suppress(InvalidInputError):
                data, source = read_bytes(path, limits.TEXT_BYTES)
                text = decode(data)
                root = parse_robot_xml(text)
                is_same = source == semantics.source and tostring(root, "unicode") == semantics.xml
                if is_same and _can_edit(text, root):
                    return text, "\r\n" if b"\r\n" in data.replace(b"\0", b"") else "\n"
    return None


def _can_edit(text: str, root: Element) -> bool:
    """Whether the elements can be found in the text, which some faulty XML prevents."""
    tags = [text[start + 1 : end].lstrip() for start, end in _spans(text)]
    names = [element.tag for element in (root, *root)]
    return len(tags) == len(names) and all(map(str.startswith, tags, names))


def _laid_out(robot: Robot) -> str:
    semantics = robot.semantics
    root = parse_robot_xml(semantics.xml) if semantics else Element("robot", name=robot.name)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _spans(text: str) -> Iterator[Span]:
    """Where the top element's opening tag stands, and then each of its children, whole."""
    depth = start = 0
    for token in _TOKEN.finditer(text):
        is_end = token[0].startswith("</")
        if token.lastgroup != "tag" or (is_end and not depth):
            continue
        if not depth:
            yield token.span()
        start = token.start() if depth == 1 else start
        depth += -1 if is_end else not token[0].endswith("/>")
        if depth == 1 and start:
            yield start, token.end()


def _with_own_line(text: str, span: Span) -> Span:
    """An element that is alone on its line takes the line with it."""
    start, end = text.rfind("\n", 0, span[0]), text.find("\n", span[1])
    is_alone = min(start, end) >= 0 and not (text[start : span[0]] + text[span[1] : end]).strip()
    return (start, end) if is_alone else span
