"""HTML elements. A string that is put into one is always text, and never markup."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from jte_ros.report.formats import printable


class Markup(NamedTuple):
    """HTML that `tag` has made."""

    html: str


Content = Markup | str


def tag(name: str, /, *children: Content, **attributes: str) -> Markup:
    """An element. In an attribute's name, `_` stands for `-`, and is dropped at the end."""
    keys = (key.rstrip("_").replace("_", "-") for key in attributes)
    head = "".join(f' {key}="{_html(value)}"' for key, value in zip(keys, attributes.values()))
    return Markup(f"<{name}{head}>{''.join(map(_html, children))}</{name}>")


def table_of(
    headings: Sequence[str], rows: Iterable[Markup | Sequence[Content]], **attributes: str
) -> Markup:
    """A table. A row is a finished element, or what its cells hold."""
    head = tag("tr", *(tag("th", heading, scope="col") for heading in headings))
    body = (r if isinstance(r, Markup) else tag("tr", *(tag("td", c) for c in r)) for r in rows)
    return tag("table", tag("thead", head), tag("tbody", *body), **attributes)


def list_of(items: Iterable[Content]) -> Markup:
    """A list with bullets."""
    return tag("ul", *(tag("li", item) for item in items))


def _html(content: Content) -> str:
    return content.html if isinstance(content, Markup) else escape(printable(content))
