"""Keeping the scene right while messages, a full scene and the robot arrive in any order."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from jte_ros.model.robot import Robot
from jte_ros.ros.scene import Scene

_MOST_REMEMBERED = 64
_MOST_BUFFERED = 2_000


class Update(NamedTuple):
    """A message, the `Scene` method that applies it, and the joint values when it came."""

    apply: Callable[[Scene, Any], None]
    message: Any
    joints: Mapping[str, float]

    @property
    def is_full(self) -> bool:
        """Whether it is a whole scene."""
        return self.apply is Scene.apply_scene and not self.message.is_diff


class SceneKeeper:
    """Applies updates, and applies them again where the past turns out to have been different.

    Attributes:
        scene: None until there is a robot.
        lacking: Why the scene is not known whole; empty if it is.
    """

    def __init__(self, warn: Callable[[str], None]) -> None:
        self.scene: Scene | None = None
        self.lacking = ""
        self._warn = warn
        self._history: list[Update] | None = []  # Since the last full scene, unless too long.
        self._buffer: list[Update] | None = None  # Since a full scene was asked for.

    def set_robot(self, robot: Robot) -> None:
        """Start again with another robot, whose frames may place the same objects elsewhere."""
        self.scene = Scene(robot, self._warn)
        if self._history is None:
            self.lacking = "the robot changed, and no full planning scene has arrived since"
        for update in self._history or ():
            self._apply(update)

    def receive(self, update: Update) -> None:
        """Apply an update from a topic."""
        if self._buffer is not None:
            self._buffer = [*self._buffer, update] if len(self._buffer) < _MOST_BUFFERED else None
        if update.is_full:
            self._history, self.lacking = [], ""
        if self._history is not None:
            full = len(self._history) >= _MOST_REMEMBERED
            self._history = None if full else [*self._history, update]
        self._apply(update)

    def begin_fetch(self) -> None:
        """Note that a full scene has been asked for."""
        self._buffer = []

    def end_fetch(self, update: Update) -> bool:
        """Apply the fetched scene, then all that came meanwhile. Returns whether that was done.

        The scene may already hold some of those updates. Applying them again does no harm, as
        move_group publishes changed objects whole.
        """
        buffered, self._buffer = self._buffer, None
        if buffered is None or not update.is_full:
            return False
        for item in (update, *buffered):
            self.receive(item)
        return True

    def _apply(self, update: Update) -> None:
        if self.scene is None:
            return
        try:
            self.scene.frames.set_joints(update.joints)
            update.apply(self.scene, update.message)
        except Exception as error:  # Half applied: the scene cannot be trusted any more.
            self.lacking = f"a scene message could not be applied ({error!r})"
