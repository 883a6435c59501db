"""Messages as YAML or JSON. The fields that do not change keep their order and their types."""

import json
import re
from itertools import takewhile
from typing import Any

import yaml

from jte_ros.readers.paths.echo import SEPARATOR, documents_of
from jte_ros.writers.paths.messages import NewFields, joint_trajectory

_COMMENT = re.compile(r"(^|\s)#", re.M)
_QUOTED = re.compile(r"'[^'\n]*'|\"[^\"\n]*\"")
_FLOW_LIST = re.compile(r"\bpositions?[\"']? ?: *\[")
_INDENTED = re.compile(r"\s*[\[{]\n([ \t]*)")
_NO_WRAPPING = 10**9


def write(old: str, new: NewFields) -> tuple[str, list[str]]:
    """The text `old` with other fields, and warnings."""
    title = "".join(takewhile(_is_remark, old.splitlines(keepends=True)))
    document = next(text for text in documents_of(old) if _holds_message(text))
    syntax = _Json(document) if _is_json(document) else _Yaml(document)
    is_list = isinstance(syntax.value, list)
    first = syntax.value[0] if is_list else syntax.value
    if new.points:
        joint_trajectory(first)["points"] = new.points
    messages = [_updated(first, state) for state in new.states] or [first]
    texts = [syntax.text(value) for value in ([messages] if is_list else messages)]
    separator = "---\n" * (len(texts) > 1 or bool(SEPARATOR.search(old)))
    has_comments = bool(_COMMENT.search(_QUOTED.sub("''", old[len(title) :])))
    warnings = ["comments within the message are left out"] * has_comments
    return title + "".join(text + separator for text in texts), warnings


def _is_remark(line: str) -> bool:
    return line.lstrip()[:1] in ("", "#")


def _holds_message(document: str) -> bool:
    return "position" in re.sub(r"^[ \t]*#.*", "", document, flags=re.M)


def _is_json(document: str) -> bool:
    try:
        json.loads(document)
    except ValueError:
        return False
    return True


def _updated(state: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    updated = state | changes
    if "header" in changes and isinstance(state.get("header"), dict):
        updated["header"] = state["header"] | changes["header"]
    return updated


class _Json:
    def __init__(self, document: str) -> None:
        self.value, indented = json.loads(document), _INDENTED.match(document)
        self._indent, self._is_ascii = indented and indented[1], document.isascii()

    def text(self, value: Any) -> str:
        return json.dumps(value, indent=self._indent, ensure_ascii=self._is_ascii) + "\n"


class _Yaml:
    """Old scalars stay the parser's nodes, so that `010` or `no` is written as it was read."""

    def __init__(self, document: str) -> None:
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        nodes = yaml.compose_all(document.replace("\u00a0", " "), loader)
        self.value = _opened(next(n for n in nodes if isinstance(n, yaml.CollectionNode)))
        self._flow_style = None if _FLOW_LIST.search(document) else False

    def text(self, value: Any) -> str:
        return yaml.dump(
            value,
            Dumper=_Dumper,
            default_flow_style=self._flow_style,
            sort_keys=False,
            allow_unicode=True,
            width=_NO_WRAPPING,
        )


def _opened(node: yaml.Node) -> Any:
    """Lists and dicts in place of the nodes of collections, with aliases and `<<` expanded."""
    if isinstance(node, yaml.SequenceNode):
        return [_opened(child) for child in node.value]
    if isinstance(node, yaml.MappingNode):
        yaml.constructor.SafeConstructor().flatten_mapping(node)
        return {key.value: _opened(child) for key, child in node.value}
    return node


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_data(self, data: Any) -> Any:
        if isinstance(data, yaml.ScalarNode):
            return yaml.ScalarNode(data.tag, data.value, style=data.style or None)
        return super().represent_data(data)
