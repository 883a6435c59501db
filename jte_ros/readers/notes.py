"""The sources and the warnings that a reader collects beside its result."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jte_ros.errors import about
from jte_ros.model.robot import Source
from jte_ros.readers.syntax.text import read_bytes


class Notes:
    """The files that were read, and warnings about them. Each is listed once, in order."""

    def __init__(self) -> None:
        self.sources: list[Source] = []
        self.warnings: list[str] = []

    def cite(self, source: Source) -> None:
        """Record a file."""
        if source not in self.sources:
            self.sources.append(source)

    def read(self, path: Path, limit: int) -> bytes:
        """Read a file of at most `limit` bytes, and record it."""
        data, source = read_bytes(path, limit)
        self.cite(source)
        return data

    def warn(self, warning: str) -> None:
        """Record a warning."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def include(self, other: "Notes", subject: str) -> None:
        """Take over the notes on a part, with `subject` in front of its warnings."""
        for source in other.sources:
            self.cite(source)
        for warning in other.warnings:
            self.warn(f"{subject}: {warning}")

    @contextmanager
    def about(self, subject: str) -> Iterator["Notes"]:
        """Notes for reading one part. Its warnings and any error get `subject` in front."""
        own = Notes()
        with about(subject):
            yield own
        self.include(own, subject)
