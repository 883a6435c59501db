"""The node's log, in which users' text stays text and no warning repeats."""

from functools import lru_cache
from typing import Any

from jte_ros.report.formats import printable


class Log:
    """Wraps an rclpy logger."""

    def __init__(self, logger: Any) -> None:
        self._logger = logger
        self.warn_once = lru_cache(maxsize=1024)(self.warn)

    def info(self, text: str) -> None:
        """Log a fact."""
        self._logger.info(printable(text))

    def error(self, text: str) -> None:
        """Log a failure."""
        self._logger.error(printable(text))

    def warn(self, text: str) -> None:
        """Log a warning, even if it has been logged before."""
        self._logger.warning(printable(text))
