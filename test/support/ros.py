"""The node in a process of its own, and a client that talks to it over real DDS."""

import functools
import itertools
import os
import signal
import subprocess
import sys
import threading
import time

import rclpy
import yaml
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState
from shape_msgs.msg import Plane

from jte_ros.msg import Status
from jte_ros.srv import ComputeTolerance, ComputeTrajectoryTolerance

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
PATIENCE = 30.0
_NUMBERS = itertools.count()

# Whoever starts the tests, nothing leaves this machine or meets a real robot.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_DOMAIN_ID"] = os.environ.setdefault("JTE_TEST_DOMAIN", str(60 + os.getpid() % 40))
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"

_START = "import sys; from jte_ros.cli import main; sys.exit(main())"
_HIDE_MOVEIT = "import sys; sys.modules.update(moveit_msgs=None, control_msgs=None); "


def eventually(check, patience=PATIENCE):
    """Poll, ever more slowly, until `check` returns something true, and return that."""
    limit, pause = time.monotonic() + patience, 0.01
    while not (value := check()):
        assert time.monotonic() < limit, "the condition never came true"
        time.sleep(pause)
        pause = min(1.5 * pause, 0.25)
    return value


def plane(*coefficients):
    return Plane(coef=[float(value) for value in coefficients])


def joint_state(values):
    """Positions by name, or in chain order."""
    names = list(values) if isinstance(values, dict) else []
    return JointState(name=names, position=[float(values[k]) for k in names or range(len(values))])


@functools.cache
def _context():
    """One DDS participant for all peers, as each costs discovery."""
    context = rclpy.Context()
    rclpy.init(context=context, args=[])
    return context


def new_namespace():
    return f"/test_{os.getpid()}_{next(_NUMBERS)}"


def new_node(namespace, name, parameters=None):
    return rclpy.create_node(
        name,
        namespace=namespace,
        context=_context(),
        enable_rosout=False,
        start_parameter_services=False,
        parameter_overrides=[Parameter(k, value=v) for k, v in (parameters or {}).items()],
    )


class Peer:
    """A node that spins on a thread of its own."""

    def __init__(self, namespace, name="peer", parameters=None):
        self.node = new_node(namespace, name, parameters)
        self._executor = SingleThreadedExecutor(context=_context())
        self._executor.add_node(self.node)
        self._stop = self.node.create_guard_condition(lambda: None)
        self._clients, self._publishers, self._running = {}, {}, True
        self.changed = set()  # The names of the parameters that were set.
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def _spin(self):
        while self._running:
            self._executor.spin_once()

    def close(self):
        if self._running:
            self._running = False
            self._stop.trigger()
            self._thread.join()
            self._executor.shutdown()
            self.node.destroy_node()

    def be_discovered(self):
        """Wait until the node knows our publishers and clients, or it would miss what they send.

        DDS announces them in order, so an answer to a newer client proves it.
        """
        client = self.node.create_client(GetParameters, "jte/get_parameters")

        def is_answered():
            done = threading.Event()
            client.call_async(GetParameters.Request()).add_done_callback(lambda _: done.set())
            return done.wait(0.5)

        eventually(client.service_is_ready)
        eventually(is_answered)

    def client(self, kind, name):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(
                kind, name, qos_profile=QoSProfile(depth=500)
            )
            eventually(self._clients[name].service_is_ready)
            self.be_discovered()
        return self._clients[name]

    def call(self, kind, name, request):
        future, done = self.client(kind, name).call_async(request), threading.Event()
        future.add_done_callback(lambda _: done.set())
        assert done.wait(PATIENCE), f"{name} did not answer"
        return future.result()

    def publish(self, topic, message, qos=100):
        """Publish once the node listens."""
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(type(message), topic, qos)
            eventually(self._publishers[topic].get_subscription_count)
            self.be_discovered()
        self._publishers[topic].publish(message)

    def listen(self, kind, topic, qos=100):
        """A list that fills with a topic's messages."""
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def ask(self, reference=(), planes=(), **fields):
        request = ComputeTolerance.Request(reference=joint_state(reference), **fields)
        request.half_planes = [plane(*coefficients) for coefficients in planes]
        return self.call(ComputeTolerance, "jte/compute_tolerance", request)

    def ask_path(self, trajectory, planes=(), **fields):
        request = ComputeTrajectoryTolerance.Request(trajectory=trajectory, **fields)
        request.half_planes = [plane(*coefficients) for coefficients in planes]
        return self.call(ComputeTrajectoryTolerance, "jte/compute_trajectory_tolerance", request)

    def until(self, check, *arguments, **fields):
        """Ask until the response passes `check`."""

        last = []

        def passing():
            response = self.ask(*arguments, **fields)
            last[:] = [response.message]
            return check(response) and response

        try:
            return eventually(passing)
        except AssertionError as error:
            raise AssertionError(f"{error}; the last answer was {last}") from None

    def refuses(self, *words, reference=(0,)):
        """Ask until the scene is refused in all of these words."""
        response = self.until(lambda r: all(word in r.message for word in words), reference)
        assert (response.status.code, response.tolerance) == (Status.SCENE_UNUSABLE, 0)

    def set(self, **values):
        self.changed.update(values)
        parameters = [Parameter(k, value=v).to_parameter_msg() for k, v in values.items()]
        request = SetParametersAtomically.Request(parameters=parameters)
        return self.call(SetParametersAtomically, "jte/set_parameters_atomically", request).result


class Running(Peer):
    """`jte node` with some parameters, and a client in its namespace.

    Without `moveit`, the node finds neither moveit_msgs nor control_msgs.
    """

    def __init__(self, folder, parameters=None, *arguments, moveit=True):
        self.namespace = new_namespace()
        super().__init__(self.namespace)
        name = self.namespace.strip("/")
        file, self._log = folder / f"{name}.yaml", folder / f"{name}.log"
        parameters = {"markers.enabled": False, **(parameters or {})}
        file.write_text(yaml.safe_dump({"/**": {"ros__parameters": parameters}}))
        command = [sys.executable, "-c", _START if moveit else _HIDE_MOVEIT + _START, "node"]
        command += [
            "--ros-args",
            "-r",
            f"__ns:={self.namespace}",
            "--params-file",
            file,
            *arguments,
        ]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, cwd=folder)

    def __exit__(self, *_):
        status = self.stop()
        self.close()
        assert (status, "Traceback" in self.log) == (0, False), self.log

    @property
    def log(self):
        return self._log.read_text()

    def stop(self):
        """Press Ctrl-C, and return the exit status."""
        self.process.send_signal(signal.SIGINT)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()

    def megabytes(self, field="VmRSS"):
        with open(f"/proc/{self.process.pid}/status") as status:  # noqa: PTH123
            return next(int(line.split()[1]) for line in status if line.startswith(field)) / 1000
