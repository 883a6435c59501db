"""move_group's own topic, which can vouch for its scene while its service does not answer.

That is the case while `plan_kinematic_path` runs. But some move_groups never publish, and other
programs use the same topic. So silence counts only from a lone publisher that has been heard.
"""

import math
from time import monotonic

from jte_ros.ros.scene.keeper import Publishers, Update

_MOST_BYTES, _MOST_MESSAGES = 64 << 20, 1_000

_LONGEST_SECONDS = 60.0
"""A few changes are never announced, so no scene is trusted for longer without a fetch."""


class Announcements:
    """Keeps the monitored scenes that the last fetch may not hold. Times are monotonic seconds."""

    def __init__(self) -> None:
        self._heard: Publishers = {}
        self._updates: list[Update] = []
        self._taken, self._lost_at = 0, -math.inf

    def hear(self, update: Update) -> None:
        """Note a monitored scene."""
        self._heard = update.publishers
        self._updates.append(update)
        size = sum(len(each.data) for each in self._updates)
        if size > _MOST_BYTES or len(self._updates) > _MOST_MESSAGES or len(update.publishers) != 1:
            self.lose()

    def lose(self) -> None:
        """Note that a message is missing, or may be another program's."""
        self._updates, self._taken, self._lost_at = [], 0, monotonic()

    def start_over(self, as_of: float) -> None:
        """A fetch has brought the scene of a time."""
        self._updates = [update for update in self._updates if update.states.steady >= as_of]
        self._taken = 0

    def can_vouch(self, publishers: Publishers, fetched: float) -> bool:
        """For a scene that was `fetched` at a time, given who publishes now."""
        is_lone = len(publishers) == 1 and publishers.keys() == self._heard.keys()
        return is_lone and fetched > max(self._lost_at, monotonic() - _LONGEST_SECONDS)

    def take(self) -> list[Update]:
        """Those that have not been applied since the last fetch."""
        news, self._taken = self._updates[self._taken :], len(self._updates)
        return news
