"""Drawing the latest replies, off the path of the responses."""

from collections.abc import Callable, Sequence
from threading import Event
from time import monotonic

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from jte_ros.errors import InvalidInputError
from jte_ros.model.robot import Robot
from jte_ros.proof.deadline import Deadline
from jte_ros.report.samples import EndEffector, Sample, samples
from jte_ros.ros.answers import Reply
from jte_ros.ros.inputs import LATCHED, Snapshot
from jte_ros.ros.log import Log
from jte_ros.ros.markers import Drawing
from jte_ros.ros.workers import Background, LatestOnly

_SAMPLING_SECONDS = 2.0
_COURTESY_SECONDS = 0.5


class Display:
    """Publishes latched markers, so that a late RViz gets them too."""

    def __init__(self, node: Node, log: Log, idle: Event, background: Background) -> None:
        """Sampling pauses while `idle` is clear, to leave the interpreter to requests."""
        self._publisher = node.create_publisher(MarkerArray, "~/markers", LATCHED)
        self._log, self._idle, self._call = log, idle, background.call
        self._worker = LatestOnly(background, quiet=0.05, patience=1.0)

    def show(self, snapshot: Snapshot, replies: Sequence[Reply]) -> None:
        """Replace the markers soon, unless newer replies come first."""
        self.show_later(snapshot, lambda: replies)

    def show_later(self, snapshot: Snapshot, find: Callable[[], Sequence[Reply]]) -> None:
        """Likewise, for replies that are worth finding only if they get drawn."""
        if snapshot.config["markers.enabled"]:
            self._worker.submit(lambda: self._publish(snapshot, find()))

    def _publish(self, snapshot: Snapshot, replies: Sequence[Reply]) -> None:
        drawing = Drawing(snapshot.robot.root if isinstance(snapshot.robot, Robot) else "world")
        for reply in replies:
            if (layout := reply.layout) is None:
                drawing.refusal(reply)
                continue
            try:
                tip = EndEffector(layout, snapshot.config["markers.end_effector"])
            except InvalidInputError as error:
                self._call(self._log.warn_once, f"markers.end_effector: {error}")
                tip = EndEffector(layout)
            if reply.trajectory is None:
                drawing.pose(reply, layout, tip, self._cloud(reply, snapshot))
            else:
                drawing.path(reply, layout, tip)
        self._call(self._publisher.publish, drawing.array)

    def _cloud(self, reply: Reply, snapshot: Snapshot) -> list[Sample]:
        cloud, until = [], monotonic() + _COURTESY_SECONDS
        count = snapshot.config["markers.samples"] if reply.answer.certified else 0
        if count:
            for sample in samples(reply.answer, count, Deadline.after(_SAMPLING_SECONDS)):
                cloud.append(sample)
                self._idle.wait(max(until - monotonic(), 0.0))
        return cloud
