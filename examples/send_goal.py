"""Send a path to the gate. If it is refused, turn on repair and send it again.

python examples/send_goal.py arm_controller examples/cell.yaml examples/graze.csv
"""

import sys
from typing import Any

import rclpy
from control_msgs.action import FollowJointTrajectory
from rcl_interfaces.srv import SetParameters
from rclpy.action import ActionClient
from rclpy.duration import Duration
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from trajectory_msgs.msg import JointTrajectoryPoint

import jte_ros
from jte_ros.msg import GateReport

PATIENCE = 60.0


def goal_of(path: jte_ros.Trajectory) -> FollowJointTrajectory.Goal:
    """A timed path as a goal."""
    goal = FollowJointTrajectory.Goal()
    goal.trajectory.joint_names = list(path.joint_names)
    for time, *rows in zip(path.times, path.positions, path.velocities, path.accelerations):
        point = JointTrajectoryPoint(time_from_start=Duration(seconds=time).to_msg())
        point.positions, point.velocities, point.accelerations = (row.tolist() for row in rows)
        goal.trajectory.points.append(point)
    return goal


def main(controller: str, problem: str, path: str) -> int:
    """Print the gate's report on each goal."""
    goal = goal_of(jte_ros.load_trajectory(path, jte_ros.load_problem(problem)))
    rclpy.init()
    node, reports = rclpy.create_node("jte_example"), []
    latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    node.create_subscription(GateReport, "jte/gate_report", reports.append, latched)
    gate = ActionClient(node, FollowJointTrajectory, f"{controller}/proved_trajectory")
    parameters = node.create_client(SetParameters, "jte/set_parameters")
    if not (gate.wait_for_server(PATIENCE) and parameters.wait_for_service(PATIENCE)):
        sys.exit(f"no gate stands before {controller}")
    # The gate fails a goal if the controller is still starting.
    arm = ActionClient(node, FollowJointTrajectory, f"{controller}/follow_joint_trajectory")
    if not arm.wait_for_server(PATIENCE):
        sys.exit(f"{controller} is not running")

    def wait(future: Any) -> Any:
        rclpy.spin_until_future_complete(node, future, timeout_sec=PATIENCE)
        return future.result() or sys.exit("the node jte did not answer")

    def send() -> int:
        sent = node.get_clock().now()
        wait(wait(gate.send_goal_async(goal)).get_result_async())
        while not (reports and sent.from_msg(reports[-1].header.stamp) > sent):
            rclpy.spin_once(node)
        print(reports[-1].message)
        return reports[-1].outcome

    print(f"{path} goes to {controller}/proved_trajectory")
    if (outcome := send()) == GateReport.REFUSED:
        print("again, with gate.repair")
        repair = Parameter("gate.repair", value=True).to_parameter_msg()
        wait(parameters.call_async(SetParameters.Request(parameters=[repair])))
        outcome = send()
    rclpy.shutdown()
    return 0 if outcome == GateReport.SUCCEEDED else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 4 else __doc__)
