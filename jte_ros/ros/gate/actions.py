"""The gate's actions: for each controller, the one that callers see and the real one."""

from collections.abc import Callable

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from jte_ros.errors import InvalidInputError
from jte_ros.guard import orders
from jte_ros.guard.events import Event
from jte_ros.guard.reports import Report
from jte_ros.msg import GateReport
from jte_ros.ros.display import Display
from jte_ros.ros.gate.controller import Controller
from jte_ros.ros.gate.goals import ActionGoal
from jte_ros.ros.gate.names import action_names, naming
from jte_ros.ros.gate.reports import draw, log_report, report_message
from jte_ros.ros.gate.server import Server
from jte_ros.ros.inputs import Inputs
from jte_ros.ros.log import Log
from jte_ros.ros.to_messages import time_message

_REPORTS = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Actions:
    """For all of `gate.controllers`. Its methods are for the thread that spins the quick node."""

    def __init__(
        self,
        nodes: tuple[Node, Node, Node],
        inputs: Inputs,
        display: Display,
        log: Log,
        post: Callable[[Event], None],
        wants_states: Callable[[], bool],
    ) -> None:
        """The `nodes` are the main, the quick and the slow one."""
        (node, quick, slow), self._inputs, self._display, self._log = nodes, inputs, display, log
        self._reports = node.create_publisher(GateReport, "~/gate_report", _REPORTS)
        self._servers: dict[str, Server] = {}
        self._controllers: dict[str, Controller] = {}
        for name in inputs.config.gate.controllers:
            with naming("gate.controllers", name):
                server = Server(
                    name, action_names(node, name, "proved_trajectory"), quick, slow, post
                )
                controller = Controller(node, quick, name, post, server.relay, wants_states)
                if any(other.action == controller.action for other in self._controllers.values()):
                    raise InvalidInputError("it is there twice")
            self._servers[name], self._controllers[name] = server, controller
            log.info(f"the gate stands before {controller.action}")

    def look(self) -> None:
        """See which controllers are there, and tidy up."""
        for name, controller in self._controllers.items():
            controller.look()
            self._servers[name].forget_old()

    def carry_out(self, order: orders.Order, now: int) -> None:
        """An order about a goal, at a time [ns]."""
        match order:
            case orders.AskController(goal):
                self._controllers[goal.controller].describe(goal)
            case orders.Answer(goal, is_accepted):
                self._servers[goal.controller].answer(goal, is_accepted, time_message(now))
            case orders.Send(ActionGoal() as goal, message, warnings):
                self._controllers[goal.controller].send(goal, message or goal.message)
                for warning in warnings:
                    self._log.warn_once(warning)
            case orders.AskResult(goal):
                self._controllers[goal.controller].ask_result(goal)
            case orders.Cancel(goal):
                self._controllers[goal.controller].cancel(goal)
            case orders.Finish(goal, response):
                self._servers[goal.controller].finish(goal, response)
            case Report():
                self._reports.publish(report_message(order, now))
                log_report(self._log, order)
                draw(self._display, order, self._inputs.config.markers, self._inputs.cell().frame)
