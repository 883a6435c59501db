"""Parsing XML within limits, and as leniently as ROS's own parser does.

That parser knows no namespaces, so a prefix is simply part of a name and need not be declared.
"""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from jte_ros import limits
from jte_ros.errors import InvalidInputError

_DECLARATION = re.compile(r"\A[\s\ufeff]*<\?xml\s[^>]*>")
_TOKEN = re.compile(
    r"""(?P<cdata> <!\[CDATA\[ .*? (?:\]\]>|\Z) )
      | (?P<remark> <!-- .*? (?:-->|\Z) | <\? .*? (?:\?>|\Z) | <! [^>]* >? )
      | (?P<tag> < [^<>"']* (?: (?:"[^"]*"|'[^']*') [^<>"']* )* >? )
      | (?P<text> [^<]+ )""",
    re.S | re.X,
)
_VALUE = re.compile(r""""[^"]*"|'[^']*'""")
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def parse_xml(text: str, deepest: int = limits.NESTING) -> Element:
    """The top element of an XML text. Entity definitions are refused."""
    return _parse(text, deepest)[0]


def well_formed(text: str) -> str:
    """An XML text, checked against the limits and corrected so that a strict parser takes it."""
    return _parse(text, limits.NESTING)[1]


def parse_robot_xml(text: str) -> Element:
    """The `<robot>` element of a URDF or SRDF text."""
    limits.require_at_most(len(text), limits.TEXT_BYTES, "characters")
    if not text.strip():
        raise InvalidInputError("it is empty")
    root = parse_xml(text)
    if root.tag != "robot":
        raise InvalidInputError(f"the top element is <{root.tag}>, not <robot>")
    return root


def _parse(text: str, deepest: int) -> tuple[Element, str]:
    text = _DECLARATION.sub(lambda found: _line_ends(found[0]), text).lstrip("\ufeff")
    try:
        try:
            return _Parser(deepest).parse(text), text
        except expat.ExpatError:
            text = "".join(_corrected(text))
            return _Parser(deepest).parse(text), text
    except (expat.ExpatError, UnicodeError) as error:
        raise InvalidInputError(f"not well-formed XML: {error}") from None


class _Parser:
    """Builds elements from one text. If the top tag has a prefix, all tags lose that prefix."""

    def __init__(self, deepest: int) -> None:
        self._builder, self._deepest = TreeBuilder(), deepest
        self._depth = self._count = 0
        self._prefix = ""

    def parse(self, text: str) -> Element:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._builder.data
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        parser.Parse(text, True)
        return self._builder.close()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if not self._count:
            self._prefix = tag[: tag.find(":") + 1]
        self._depth, self._count = self._depth + 1, self._count + 1
        limits.require_at_most(self._depth, self._deepest, "levels of nesting")
        limits.require_at_most(self._count, limits.PARSED_VALUES, "XML elements")
        self._builder.start(tag.removeprefix(self._prefix), attributes)

    def _end(self, tag: str) -> None:
        self._depth -= 1
        self._builder.end(tag.removeprefix(self._prefix))

    def _refuse_entity(self, *_: object) -> None:
        raise InvalidInputError("XML entity definitions are not accepted")


def _corrected(text: str) -> Iterator[str]:
    """Correct the faults that urdfdom lets pass, and keep the line numbers.

    That is: `--` in a comment, a bare `&`, `<` in a value, spaces lacking or spare in a tag,
    control characters, and text or end tags outside the top element. An element outside it stays
    an error, as it would be lost.
    """
    depth = 0
    for token in _TOKEN.finditer(_CONTROL.sub(" ", text)):
        piece, kind = token[0], token.lastgroup
        if kind == "remark" or (not depth and (kind == "text" or piece.startswith("</"))):
            yield _line_ends(piece)
        elif kind == "tag":
            depth += -1 if piece.startswith("</") else not piece.endswith("/>")
            yield _VALUE.sub(lambda value: _escaped(value[0]) + " ", "<" + piece[1:].lstrip(" \t"))
        else:
            yield piece if kind == "cdata" else _escaped(piece)


def _escaped(text: str) -> str:
    return _BARE_AMPERSAND.sub("&amp;", text).replace("<", "&lt;").replace(">", "&gt;")


def _line_ends(text: str) -> str:
    return "\n" * text.count("\n")
