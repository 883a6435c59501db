"""The launch files and the README's call, with the real tools where they are installed."""

import contextlib
import re
import shlex
import shutil
import signal
import subprocess

import pytest

from support.places import ROOT
from support.problems import pendulum
from support.ros import Peer

pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="no wheel has the ros2 command")

SRDF = '<robot><!--: --><group name="1"><joint name="swing"/></group></robot>'
INCLUDING = """
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription

def generate_launch_description():
    arguments = {arguments!r}.items()
    return LaunchDescription([IncludeLaunchDescription({file!r}, launch_arguments=arguments)])
"""


@contextlib.contextmanager
def launched(*arguments):
    process = subprocess.Popen(["ros2", "launch", *map(str, arguments)], stdin=subprocess.DEVNULL)
    try:
        yield
    finally:
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0


def test_readme_call_on_the_gp50_launch():
    call = re.search(r"^ros2 service call (.*\\\n)*.*", (ROOT / "README.md").read_text(), re.M)[0]
    with launched(
        "jte_ros",
        "gp50.launch.py",
        "rviz:=false",
        "robot_state_publisher:=false",
        "paper_pose:=true",
    ):
        output = subprocess.check_output(
            shlex.split(call.replace("\\\n", "")), text=True, timeout=60
        )
        assert "success=True" in output
        with contextlib.closing(Peer("/")) as peer:
            assert peer.until(lambda response: response.success).tolerance == pytest.approx(
                0.02932, abs=1e-5
            )


def test_moveit_launch_can_be_included_with_descriptions_as_text(tmp_path):
    from support.scenes import at, ball, full, thing

    (tmp_path / "params.yaml").write_text(
        "/**: {ros__parameters: {max_tolerance: 0.4, margin: 0.6}}"
    )
    arguments = {
        "robot_description": '<?xml version="1.0"?>\n<!--: -->\n' + pendulum(),
        "robot_description_semantic": SRDF,
        "jte_namespace": "cell",
        "jte_group": "1",
        "jte_margin": "0",
        "jte_params_file": str(tmp_path / "params.yaml"),
        "use_sim_time": "true",
    }
    file = tmp_path / "including.launch.py"
    file.write_text(
        INCLUDING.format(file=str(ROOT / "launch/moveit.launch.py"), arguments=arguments)
    )
    with launched(file), contextlib.closing(Peer("/cell")) as peer:
        assert "no full planning scene" in peer.ask([0]).message
        peer.publish("monitored_planning_scene", full(thing("a", ball(), pose=at(1, 0.7))))
        response = peer.until(lambda response: response.success, [0])
        assert (response.method, response.tolerance) == ("bernstein", 0.4)
