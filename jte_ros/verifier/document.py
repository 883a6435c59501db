"""Reading a certificate's JSON, however deep its trees are."""

import json
import re
from pathlib import Path
from typing import Any

from jte_ros.errors import InvalidInputError

FORMAT = "jte_ros certificate"
VERSIONS = (1, 2, 3, 4)

_MOST_BYTES = 1 << 30
_MOST_LEVELS = 100_000
_SPACE = re.compile(r"[ \t\n\r]*")


def read_certificate(path: Path) -> tuple[dict[str, Any], int]:
    """A certificate of a known version, and its size in bytes."""
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            raise OSError("no such file, or larger than 1 GiB")
        data = path.read_bytes()
        try:
            certificate = json.loads(data)
        except RecursionError:
            certificate = _DeepParser(data.decode(json.detect_encoding(data))).document()
    except (OSError, ValueError) as error:
        raise InvalidInputError(f"cannot be read as whole JSON: {error}") from None
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise InvalidInputError("not a certificate")
    if certificate.get("version") not in VERSIONS:
        raise InvalidInputError("only versions 1 to 4 are known; a newer release may read it")
    return certificate, len(data)


class _DeepParser:
    """JSON's lists and objects, parsed without recursion. The `json` module reads the rest."""

    def __init__(self, text: str) -> None:
        self._text, self._at, self._decoder = text, 0, json.JSONDecoder()

    def document(self) -> Any:
        top: list[Any] = []
        unclosed: list[Any] = [top]
        while True:
            value = self._add_value(unclosed[-1])
            if isinstance(value, dict | list) and not self._takes_end_of(value):
                unclosed.append(value)
                self._require(len(unclosed) <= _MOST_LEVELS, "fewer levels of nesting")
                continue
            while len(unclosed) > 1 and self._takes_end_of(unclosed[-1]):
                unclosed.pop()
            if len(unclosed) == 1:
                self._require(not self._peek(), "the end")
                return top[0]
            self._require(self._takes(","), "a comma")

    def _add_value(self, parent: Any) -> Any:
        """Read the parent's next value. Of a list or an object, read only the opening."""
        key = None
        if isinstance(parent, dict):
            self._require(self._peek() == '"', "a key")
            key = self._scalar()
            self._require(self._takes(":"), "a colon")
        value = {} if self._takes("{") else [] if self._takes("[") else self._scalar()
        if key is None:
            parent.append(value)
        else:
            parent[key] = value
        return value

    def _scalar(self) -> Any:
        value, self._at = self._decoder.raw_decode(self._text, self._at)
        return value

    def _peek(self) -> str:
        """Pass over white space, and show the next character."""
        if space := _SPACE.match(self._text, self._at):
            self._at = space.end()
        return self._text[self._at : self._at + 1]

    def _takes(self, character: str) -> bool:
        found = self._peek() == character
        self._at += found
        return found

    def _takes_end_of(self, container: Any) -> bool:
        return self._takes("}" if isinstance(container, dict) else "]")

    def _require(self, condition: bool, expected: str) -> None:
        if not condition:
            raise ValueError(f"expected {expected} at character {self._at}")
