"""The list `margins`, of a problem file or of a program's step."""

from typing import Any

from jte_ros import limits
from jte_ros.errors import about
from jte_ros.model.margins import Margin
from jte_ros.readers.syntax.values import as_fields, as_list, as_number, as_texts

_KEYS = ("between", "margin")


def read_margins(value: Any) -> list[Margin]:
    """Entries such as `{between: [part, table], margin: -0.002}`. Their names are not checked."""
    entries, margins = as_list(value), []
    limits.require_at_most(len(entries), limits.SHAPES, "margins")
    for number, entry in enumerate(entries, 1):
        with about(f"entry {number}"):
            fields = as_fields(entry, _KEYS, required=_KEYS)
            margins.append(Margin(as_texts(fields["between"]), as_number(fields["margin"])))
    return margins
