"""YAML and JSON, within limits, as nested lists and dicts of strings.

Scalars stay text, so that the reader that knows a field decides what it means. YAML's own
guesses would take `1e-3` for a word, `010` for eight and a link called `no` for false.
"""

import json
from typing import Any

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.readers.syntax.values import mapping_of


def parse_document(text: str, yaml_limit: int = limits.YAML_BYTES) -> Any:
    """Parse one document. A key that appears twice is an error, as one of the two would be lost."""
    try:
        document = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=mapping_of
        )
    except RecursionError:
        raise InvalidInputError(f"more than {limits.NESTING} levels of nesting") from None
    except json.JSONDecodeError:
        from jte_ros.readers.syntax.yaml_events import parse_yaml  # JSON need not wait for PyYAML.

        return parse_yaml(text, yaml_limit)
    _check_depth(document, 1)
    return document


def _check_depth(value: Any, depth: int) -> None:
    if isinstance(value, dict | list):
        limits.require_at_most(depth, limits.NESTING, "levels of nesting")
        for child in value.values() if isinstance(value, dict) else value:
            _check_depth(child, depth + 1)
