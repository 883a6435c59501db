"""Holds a scene as move_group does: python -m support.scene_publisher NAMESPACE Y."""

import sys
import time

from moveit_msgs.msg import PlanningScene
from moveit_msgs.srv import GetPlanningScene

from support.ros import Peer
from support.scenes import at, ball, full, thing


def main(namespace, y):
    def answer(_, response):
        response.scene = full(thing(f"ball at {y}", ball(), pose=at(1, float(y))))
        return response

    peer = Peer(namespace, "move_group")
    peer.node.create_publisher(PlanningScene, "monitored_planning_scene", 100)
    peer.node.create_service(GetPlanningScene, "get_planning_scene", answer)
    time.sleep(120)


if __name__ == "__main__":
    main(*sys.argv[1:])
