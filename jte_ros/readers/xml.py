"""Parsing XML within limits."""

import io
import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from jte_ros import limits
from jte_ros.errors import InvalidInputError

_DECLARATION = re.compile(r"\A[\s\ufeff]*(<\?xml\s[^>]*>)?")
_PREFIX = re.compile(r"[<\s]([A-Za-z_][\w.-]{0,30}):[A-Za-z_]")
_ROOT = re.compile(r"<robot(?=[\s>/])")


def parse_xml(text: str) -> Element:
    """The top element of an XML text. Entity definitions are refused."""
    limits.require_at_most(len(text), limits.TEXT_BYTES, "characters")
    depth = count = 0
    try:
        for event, element in iterparse(io.StringIO(normalised(text)), ("start", "end")):
            depth, count = (depth + 1, count + 1) if event == "start" else (depth - 1, count)
            limits.require_at_most(depth, limits.NESTING, "levels of nesting")
            limits.require_at_most(count, limits.PARSED_VALUES, "XML elements")
            root = element
    except DefusedXmlException:
        raise InvalidInputError("XML entity definitions are not accepted") from None
    except (ParseError, UnicodeError) as error:
        raise InvalidInputError(f"not well-formed XML: {error}") from None
    return root


def parse_robot_xml(text: str) -> Element:
    """The `<robot>` element of a URDF or SRDF text."""
    root = parse_xml(text)
    if root.tag.startswith("{"):
        namespace = root.tag[: root.tag.index("}") + 1]
        for element in root.iter():
            element.tag = element.tag.removeprefix(namespace)
    if root.tag != "robot":
        raise InvalidInputError(f"the top element is <{root.tag}>, not <robot>")
    return root


def normalised(text: str) -> str:
    """Drop the XML declaration, and declare the prefixes that ROS's parser lets go undeclared."""
    text = _DECLARATION.sub("", text)
    used = sorted(set(_PREFIX.findall(text)) - {"xml", "xmlns"})[:20]
    missing = [prefix for prefix in used if not re.search(rf"xmlns:{prefix}\s*=", text)]
    return _ROOT.sub("<robot" + "".join(f' xmlns:{p}="{p}"' for p in missing), text)
