"""Keeping the scene right while messages, whole scenes and the robot arrive in any order."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, cast

from rclpy.serialization import deserialize_message

from jte_ros.guard.states import JointStates
from jte_ros.model.robot import Robot
from jte_ros.model.shapes import Prism
from jte_ros.readers.scenes.objects import OCTOMAP
from jte_ros.readers.scenes.state import Attached, Entry, Fault, SceneState
from jte_ros.ros.scene.frames import LiveFrames

_MOST_REMEMBERED = 64
_MOST_REMEMBERED_BYTES = 32 << 20
"""Enough for what comes at start-up, before the robot's description."""

Publishers = Mapping[bytes, str]
"""The name of each one's node, by the publisher's id."""


class Topic(NamedTuple):
    """A topic, its type, the `SceneState` method that applies it, and the depth of its queue.

    An input is one that programs write and move_group reads.
    """

    name: str
    kind: type
    apply: Callable[[SceneState, Any], None]
    depth: int
    is_input: bool = True


class Update(NamedTuple):
    """A serialised message, with the joint states and possible senders of when it came."""

    topic: Topic
    data: bytes
    states: JointStates
    publishers: Publishers

    def message(self) -> Any:
        """Deserialise it."""
        return deserialize_message(self.data, self.topic.kind)


class SceneKeeper:
    """Applies updates, and applies them again when the robot changes.

    Attributes:
        scene: None until there is a robot.
        lacking: Why the scene is not known whole; empty if it is.
        owner: The publishers of the last full monitored scene.
    """

    def __init__(self, warn: Callable[[str], None]) -> None:
        self.scene: SceneState | None = None
        self.lacking = ""
        self.owner: Publishers = {}
        self._warn = warn
        self._history: list[Update] | None = []  # Unless it grew too long.
        self._fetched: dict[str, Entry] | None = None  # move_group's objects, as last sent.
        self._unconfirmed: set[str] = set()  # Ids from the inputs that no monitor has shown.

    def set_robot(self, robot: Robot) -> None:
        """Start again with another robot, whose frames may place the same objects elsewhere."""
        old, self.scene, self._fetched = self.scene, SceneState(LiveFrames(robot), self._warn), None
        if self._history is None:
            self.lacking = "the robot changed, and no full planning scene has arrived since"
            self._unconfirmed &= {*old.world, *old.attached} if old else set()
            fault = Fault("it was placed for another robot")
            self.scene.world.update(dict.fromkeys(self._unconfirmed, fault))
        for update in self._history or ():
            if (message := self._read(update)) is not None:
                self._apply(self.scene, update, message)

    def lose(self, cause: str) -> None:
        """Note that the scene is no longer known, until a full one arrives."""
        self.lacking, self._history = cause, None

    def receive(self, update: Update) -> None:
        """Apply an update from a topic."""
        if (message := self._read(update)) is None:
            return
        if _is_full(message):
            # Namesakes count as one: a killed publisher stays in the graph beside its successor.
            if len(nodes := set(update.publishers.values())) > 1:
                names = " and ".join(sorted(nodes))
                self.lose(f"a full scene came while {names} each published {update.topic.name}")
                return
            if update.topic.is_input or (self.scene and not self._unconfirmed):
                self._history = []
            elif self._history is not None:
                self._history = [old for old in self._history if old.topic.is_input]
            self.lacking, self.owner = "", update.publishers
        self._remember(update)
        if self.scene is not None:
            self._apply(self.scene, update, message)

    def has_objects_of(self, message: Any) -> bool:
        """Whether the objects that a scene lists are the ones that move_group last sent."""
        names = {item.id for item in message.world.collision_objects}
        return self._fetched is not None and self._fetched.keys() == names

    def adopt(self, message: Any, states: JointStates, with_objects: bool) -> None:
        """Take move_group's scene for ours, but keep the inputs that it has dropped.

        Without objects, the message only lists them, and those that it last sent stay.
        """
        self.lacking = "move_group answered with a part of its scene" if message.is_diff else ""
        if (old := self.scene) is None:
            return
        self._history = None
        self.scene = scene = SceneState(LiveFrames(old.robot), self._warn)
        if not with_objects:
            message.world.collision_objects = []
        self._try(SceneState.apply_scene, scene, message, states)
        if with_objects:
            self._fetched = {name: item for name, item in scene.world.items() if name != OCTOMAP}
        scene.world = {**(self._fetched or {}), **scene.world}
        self._keep_dropped_inputs(old, scene)

    def _keep_dropped_inputs(self, old: SceneState, scene: SceneState) -> None:
        inputs = self._unconfirmed - {OCTOMAP}
        self._unconfirmed = {
            name
            for name, item in (*old.world.items(), *old.attached.items())
            if name in inputs and _was_dropped(item, name in scene.world or name in scene.attached)
        }
        for name in self._unconfirmed:  # What it has kept of such an object counts as well.
            if name in scene.world:
                scene.world[f"{name} in move_group"] = scene.world.pop(name)
            if name in scene.attached:
                scene.attached[f"{name} in move_group"] = scene.attached.pop(name)
        self._restore(scene, old.world, old.attached)

    def _remember(self, update: Update) -> None:
        if self._history is not None:
            size = sum(len(old.data) for old in self._history)
            full = len(self._history) >= _MOST_REMEMBERED or size > _MOST_REMEMBERED_BYTES
            self._history = None if full else [*self._history, update]

    def _read(self, update: Update) -> Any:
        try:
            return update.message()
        except Exception as error:  # rclpy's classes for this are not public.
            self.lose(f"a message on {update.topic.name} could not be read ({error!r})")
            return None

    def _apply(self, scene: SceneState, update: Update, message: Any) -> None:
        # Any MoveIt program publishes a full scene of its own, which knows nothing of the inputs.
        may_be_foreign = _is_full(message) and not update.topic.is_input
        before = (dict(scene.world), dict(scene.attached)) if may_be_foreign else None
        self._try(update.topic.apply, scene, message, update.states)
        if update.topic.is_input:
            self._unconfirmed |= scene.stored
        else:
            self._unconfirmed -= scene.stored
        if before:
            self._restore(scene, *before)
        if len(self._unconfirmed) > 2 * (len(scene.world) + len(scene.attached)):
            self._unconfirmed &= {*scene.world, *scene.attached}

    def _restore(
        self, scene: SceneState, world: dict[str, Entry], attached: dict[str, Attached]
    ) -> None:
        scene.world.update({n: item for n, item in world.items() if n in self._unconfirmed})
        scene.attached.update({n: item for n, item in attached.items() if n in self._unconfirmed})

    def _try(
        self,
        apply: Callable[[SceneState, Any], None],
        scene: SceneState,
        message: Any,
        states: JointStates,
    ) -> None:
        scene.stored.clear()
        cast(LiveFrames, scene.frames).states = states
        try:
            apply(scene, message)
        except Exception as error:  # Half applied: the scene cannot be trusted any more.
            self.lacking = f"a scene message could not be applied ({error!r})"


def _is_full(message: Any) -> bool:
    return not getattr(message, "is_diff", True)


def _was_dropped(item: Entry | Attached, is_in_move_group: bool) -> bool:
    """Whether move_group lacks an object, or a part of it, because it could not use it."""
    entry = item.entry if isinstance(item, Attached) else item
    if isinstance(entry, Fault):
        return not is_in_move_group
    return any(isinstance(shape, Prism) for shape, _ in entry.shapes)
