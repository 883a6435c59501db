"""What reading leaves to say beside its result."""

from jte_ros.model.robot import Source


class Notes:
    """The files that were read, and doubts about them. Each is listed once, in order."""

    def __init__(self) -> None:
        self.sources: list[Source] = []
        self.warnings: list[str] = []

    def cite(self, source: Source) -> None:
        """Record a file."""
        if source not in self.sources:
            self.sources.append(source)

    def warn(self, warning: str) -> None:
        """Record a doubt."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def include(self, other: "Notes", subject: str) -> None:
        """Take over the notes on a part, with `subject` in front of its warnings."""
        for source in other.sources:
            self.cite(source)
        for warning in other.warnings:
            self.warn(f"{subject}: {warning}")
