"""Drawing the latest answers, off the path of the responses."""

from collections.abc import Callable, Collection, Sequence
from threading import Event
from time import monotonic

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from jte_ros.errors import InvalidInputError
from jte_ros.model.trajectory import Trajectory
from jte_ros.report.picture import Role, picture_of
from jte_ros.report.samples import Sample, samples
from jte_ros.ros.config import MarkerSettings
from jte_ros.ros.inputs import LATCHED
from jte_ros.ros.log import Log
from jte_ros.ros.markers import Drawing
from jte_ros.ros.workers import Background, LatestOnly
from jte_ros.solve.results import Answer, Result

_SAMPLING_SECONDS = 2.0
_COURTESY_SECONDS = 0.5


class Display:
    """Publishes latched markers, so that a late RViz gets them too."""

    def __init__(self, node: Node, log: Log, idle: Event, background: Background) -> None:
        """Sampling pauses while `idle` is clear, to leave the interpreter to requests."""
        self._publisher = node.create_publisher(MarkerArray, "~/markers", LATCHED)
        self._log, self._idle, self._call = log, idle, background.call
        self._worker = LatestOnly(background, quiet=0.05, patience=1.0)

    def draw(self, answers: Sequence[Answer | str], settings: MarkerSettings, frame: str) -> None:
        """Replace the markers soon, unless newer answers come first. A refusal is its text."""
        self.draw_later(lambda: answers, settings, frame)

    def draw_later(
        self,
        find: Callable[[], Sequence[Answer | str]],
        settings: MarkerSettings,
        frame: str,
        caption: str = "",
        is_alarm: bool = False,
        before: Trajectory | None = None,
        roles: Collection[Role] = frozenset(Role),
    ) -> None:
        """Likewise, for answers that are worth finding only if they get drawn.

        `picture_of` explains the arguments. Only the items that have one of the `roles` are drawn.
        """
        extras = caption, is_alarm, before

        def publish() -> None:
            drawing = Drawing(frame)
            for answer in find():
                cloud = self._cloud(answer, settings.samples)
                try:
                    picture = picture_of(answer, settings.end_effector, cloud, *extras)
                except InvalidInputError as error:
                    self._call(self._log.warn_once, f"markers.end_effector: {error}")
                    picture = picture_of(answer, "", cloud, *extras)
                items = [item for item in picture.items if item.role in roles]
                drawing.draw(picture._replace(items=items))
            self._call(self._publisher.publish, drawing.array)

        if settings.enabled:
            self._worker.submit(publish)

    def _cloud(self, answer: Answer | str, count: int) -> list[Sample]:
        cloud, until = [], monotonic() + _COURTESY_SECONDS
        if count and isinstance(answer, Result) and answer.certified:
            for sample in samples(answer, count, _SAMPLING_SECONDS):
                cloud.append(sample)
                self._idle.wait(max(until - monotonic(), 0.0))
        return cloud
