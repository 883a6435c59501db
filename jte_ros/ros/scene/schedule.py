"""When to ask move_group for its scene, and whether to ask for the world's objects too."""

import math
from time import monotonic, sleep

from jte_ros.ros.scene.keeper import Update

ANNOUNCEMENT_LAG = 0.3
"""[s] move_group announces a change within a quarter of a second."""

_SETTLE_SECONDS = 0.1
"""move_group hears an input topic when we do, and gets this long to apply it before we ask."""

_REST_WITH_MONITOR, _REST_WITHOUT = 2, 20
"""After a fetch, announcements wait this many times as long as it took. Requests do not."""

_LONGEST_FETCH_SECONDS = 1.0
"""A fetch that took longer was held up, and earns no more rest for that."""

_MANY_TRIANGLES = 5_000
"""rclpy takes 10 µs to receive each. Past this, objects are not fetched several times a second."""

_OBJECTS_SECONDS = 10.0
"""Even then they are fetched this often, in case that a change was not announced."""

_AHEAD_SECONDS = 1.0
"""That slow fetch may come this early, to follow a quick one, when the scene is at its newest."""


class Schedule:
    """A request always gets a whole fetch. The monitor's may leave out unchanged large meshes.

    All times are monotonic seconds.

    Attributes:
        wanted: The time of the latest request.
        refresh: The age at which the scene is fetched unasked; infinite without a monitor.
        is_behind: Whether a change has been heard of since the last fetch began.
    """

    def __init__(self) -> None:
        self.wanted, self.refresh, self.is_behind = -math.inf, math.inf, False
        self._began = self._rested = self._last_input = -math.inf
        self._objects_good_until = -math.inf
        self._objects_changed = True

    def hear(self, update: Update) -> None:
        """Note a message on any of the scene's topics."""
        self.is_behind = True
        if update.topic.is_input:
            self._last_input = update.states.steady
        if not self._objects_changed:
            self._objects_changed = update.topic.is_input or _changes_objects(update)

    def distrust(self) -> None:
        """Have the whole scene fetched at the next chance."""
        self.is_behind = self._objects_changed = True
        self._rested = -math.inf

    def is_due(self, known: float, complete_until: float) -> bool:
        """Whether to fetch, if the scene is `known` as of that time."""
        now = monotonic()
        return (
            known < min(self.wanted, complete_until)
            or now - known > self.refresh
            or (self.is_behind and now > self._rested)
        )

    def needs_objects(self, known: float) -> bool:
        """Whether only a fetch with the world's objects will do."""
        is_old = monotonic() > self._objects_good_until
        return known < self.wanted or self._objects_changed or is_old

    def begin(self, with_objects: bool) -> None:
        """Wait until a fetch may start."""
        sleep(max(self._last_input + _SETTLE_SECONDS - monotonic(), 0.0))
        self.is_behind, self._began = False, monotonic()
        if with_objects:
            self._objects_changed, self._objects_good_until = False, -math.inf

    def end(self, triangles: int | None) -> None:
        """Note that a fetch is done. `triangles` counts its objects', if it had them."""
        now = monotonic()
        rest = _REST_WITH_MONITOR if math.isfinite(self.refresh) else _REST_WITHOUT
        self._rested = now + rest * min(now - self._began, _LONGEST_FETCH_SECONDS)
        if triangles is not None and triangles > _MANY_TRIANGLES:
            self._objects_good_until = self._began + _OBJECTS_SECONDS
        elif triangles is None and now > self._objects_good_until - _AHEAD_SECONDS:
            self.distrust()


def _changes_objects(update: Update) -> bool:
    try:
        scene = update.message()
    except Exception:  # rclpy's classes for this are not public.
        return True
    return not scene.is_diff or bool(scene.world.collision_objects)
