"""The launch files and the README's call, with the real tools where they are installed."""

import contextlib
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from rcl_interfaces.srv import GetParameters

from support.manual import PAGES, blocks, commands
from support.places import ROOT
from support.problems import pendulum
from support.ros import Peer

pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="no wheel has the ros2 command")

SRDF = '<robot><!--: --><group name="1"><joint name="swing"/></group></robot>'
LIMITS = "robot_description_planning.joint_limits"
INCLUDING = """
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription

def generate_launch_description():
    arguments = {arguments!r}.items()
    return LaunchDescription([IncludeLaunchDescription({file!r}, launch_arguments=arguments)])
"""
AROUND_THE_INCLUDE = """
from types import SimpleNamespace
from launch import LaunchDescription
from launch.substitutions import TextSubstitution
from launch_ros.parameter_descriptions import ParameterValue

lazy = ParameterValue(TextSubstitution(text={urdf!r}), value_type=str)
moveit_config = SimpleNamespace(
    robot_description=dict(robot_description=lazy),
    robot_description_semantic=dict(robot_description_semantic={srdf!r}),
    joint_limits=dict(
        robot_description_planning=dict(
            default_velocity_scaling_factor=0.1,
            joint_limits=dict(swing=dict(has_acceleration_limits=True, max_acceleration=1e-5)),
        )
    ),
)
{include}
def generate_launch_description():
    return LaunchDescription([jte])
"""


@contextlib.contextmanager
def launched(*arguments):
    process = subprocess.Popen(["ros2", "launch", *map(str, arguments)], stdin=subprocess.DEVNULL)
    try:
        yield
    finally:
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0


def test_the_manuals_calls_on_the_gp50_launch():
    arguments = "rviz:=false", "robot_state_publisher:=false", "paper_pose:=true"
    with launched("jte_ros", "gp50.launch.py", *arguments), Peer("/") as peer:
        response = peer.until(lambda response: response.success)
        assert response.tolerance == pytest.approx(0.029351, abs=1e-5)
        for call in (call for page in PAGES for call in commands(page, "ros2 service call")):
            assert "success=True" in subprocess.check_output(call, text=True, timeout=60)
        for publish, obstacle in zip(
            commands(ROOT / "docs/ros.md", "ros2 topic pub"),
            ["wall", "half_planes[1]"],
            strict=True,
        ):
            subprocess.run(publish, check=True, timeout=60)
            peer.until(lambda response, name=obstacle: response.limiting_obstacle == name)


@pytest.mark.parametrize(
    "rviz, cause", [("true", "pass rviz:=false"), ("maybe", "invalid condition")]
)
def test_failed_launch_leaves_no_node_behind(tmp_path, rviz, cause):
    prefixes = os.environ["AMENT_PREFIX_PATH"].split(os.pathsep)
    if rviz == "true" and any(Path(prefix, "share/rviz2").exists() for prefix in prefixes):
        pytest.skip("this launch fails only without rviz2")
    command = ["ros2", "launch", "jte_ros", "gp50.launch.py", "robot_state_publisher:=false"]
    with (tmp_path / "log").open("w") as log:
        process = subprocess.Popen(
            [*command, f"rviz:={rviz}"], stdout=log, stderr=log, start_new_session=True
        )
    try:
        assert process.wait(60) == 1
    finally:
        with pytest.raises(ProcessLookupError):  # Nothing is left to kill.
            os.killpg(process.pid, signal.SIGKILL)
    assert cause in (tmp_path / "log").read_text()


def test_the_manuals_include_takes_both_forms_that_the_builder_gives(tmp_path):
    from support.scenes import full

    include = blocks(ROOT / "docs/moveit.md", "python")[0]
    file = tmp_path / "manual.launch.py"
    file.write_text(
        AROUND_THE_INCLUDE.format(urdf="<!--: -->" + pendulum(), srdf=SRDF, include=include)
    )
    with launched(file), Peer("/") as peer:
        peer.publish("monitored_planning_scene", full())
        assert peer.until(lambda response: response.success, [0], group="1").joint_names == [
            "swing"
        ]
        request = GetParameters.Request(names=[f"{LIMITS}.swing.max_acceleration"])
        (value,) = peer.call(GetParameters, "jte/get_parameters", request).values
        assert value.double_value == 1e-5


def test_moveit_launch_can_be_included_with_descriptions_as_text(tmp_path):
    from support.scenes import at, ball, full, thing

    (tmp_path / "params.yaml").write_text(
        "/**: {ros__parameters: {max_tolerance: 0.4, margin: 0.6}}"
    )
    (tmp_path / "limits.yaml").write_text("joint_limits: {swing: {max_position: 1}}")
    arguments = {
        "jte_joint_limits": str(tmp_path / "limits.yaml"),
        "robot_description": '<?xml version="1.0"?>\n<!--: -->\n' + pendulum(),
        "robot_description_semantic": SRDF,
        "jte_namespace": "cell",
        "jte_group": "1",
        "jte_margin": "0",
        "jte_controllers": "left, right",
        "jte_required": "0.25",
        "jte_mode": "report",
        "jte_stream_controllers": "left",
        "jte_required_at_ends": "0.125",
        "jte_stop_time": "1",
        "jte_link_meshes": "exact",
        "jte_params_file": str(tmp_path / "params.yaml"),
        "use_sim_time": "true",
    }
    file = tmp_path / "including.launch.py"
    file.write_text(
        INCLUDING.format(file=str(ROOT / "launch/moveit.launch.py"), arguments=arguments)
    )
    with launched(file), Peer("/cell") as peer:
        assert "no full planning scene" in peer.ask([0]).message
        peer.publish("monitored_planning_scene", full(thing("a", ball(), pose=at(1, 0.7))))
        response = peer.until(lambda response: response.success, [0])
        assert peer.node.count_subscribers("/cell/left/proved_commands") == 1
        assert (response.method, response.tolerance) == ("bernstein", 0.4)
        names = ["gate.controllers", "gate.required", "link_meshes", f"{LIMITS}.swing.max_position"]
        names += ["gate.mode", "gate.required_at_ends", "gate.stop_time"]
        values = peer.call(
            GetParameters, "jte/get_parameters", GetParameters.Request(names=names)
        ).values
        found = values[0].string_array_value, values[1].double_value, values[2].string_value
        assert found == (["left", "right"], 0.25, "exact")
        assert [value.string_value or value.double_value for value in values[3:]] == [
            1,
            "report",
            0.125,
            1,
        ]
