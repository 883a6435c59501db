"""A small arm with a gripper, and one motion of it in each form of text that is read."""

import json

import yaml

import jte_ros
from support.problems import joint_xml, robot_xml

BALL = '<collision><origin xyz="1 0 0"/><geometry><sphere radius="0.05"/></geometry></collision>'
URDF = robot_xml(
    *(f'<link name="{name}"/>' for name in ("base", "turret", "left", "right")),
    f'<link name="tip">{BALL}</link>',
    joint_xml("swing", "base", "turret"),
    joint_xml("lift", "turret", "tip", axis=(0, -1, 0)),
    joint_xml("jaw", "tip", "left"),
    joint_xml("twin", "tip", "right", more='<mimic joint="jaw" multiplier="-1"/>'),
)
PROBLEM = jte_ros.Problem(robot=jte_ros.load_robot(URDF))
TIMES, POSITIONS = [0, 0.5, 1.75], [[-0.25, 0.5], [0, 0.125], [0.25, -1]]
ROWS = [(500.25 + time, *row) for time, row in zip(TIMES, POSITIONS)]


def stamp(seconds):
    return dict(zip(("sec", "nanosec"), divmod(round(seconds * 1e9), 10**9)))


def state(seconds, **joints):
    header = {"stamp": stamp(seconds), "frame_id": ""}
    fields = {"name": [*joints], "position": [*joints.values()], "velocity": [], "effort": []}
    return {"header": header} | fields


def controller(seconds, swing, lift, asked="reference", measured="feedback"):
    names = {"header": {"stamp": stamp(seconds)}, "joint_names": ["lift", "swing"]}
    return names | {asked: {"positions": [2.0, 2.0]}, measured: {"positions": [lift, swing]}}


def echo(*messages):
    return "".join(yaml.safe_dump(message, sort_keys=False) + "---\n" for message in messages)


def lines(*values):
    return "".join(json.dumps(value) + "\n" for value in values)


def table(header, row):
    """`row` has the fields t, sec, nanosec, swing and lift."""
    cells = [stamp(t) | {"t": t, "swing": swing, "lift": lift} for t, swing, lift in ROWS]
    return header + "".join(row.format(**values) + "\n" for values in cells)


STATES = [state(t, swing=swing, lift=lift) for t, swing, lift in ROWS]
RECORDINGS = {
    "table": table("stamp,lift,swing\n", "{t},{lift},{swing}"),
    "split stamp": table("sec,nanosec,swing,lift\n", "{sec},{nanosec},{swing},{lift}"),
    "named halves": table(
        "header.stamp.nsecs;id;swing;lift;header.stamp.secs\n",
        "{nanosec};7;{swing};{lift};{sec}",
    ),
    "unit suffixes": table("stamp_s,swing_rad,lift_pos_rad\n", "{t},{swing},{lift}"),
    "long": table("time,joint,position,effort\n", "{t},lift,{lift},3\n{t},swing,{swing},3"),
    "long, name last": table(
        "Joint position over time\nsec;nanosec;pos [rad];Joint name\n",
        "{sec};{nanosec};{swing};swing\n{sec};{nanosec};{lift};lift",
    ),
    "RTDE": table(
        "timestamp target_q_0 target_q_1 actual_q_0 actual_q_1 robot_mode\n",
        "{t} 2 2 {swing} {lift} 7",
    ),
    "PlotJuggler": table(
        "__time,/js/lift/position,/imu/x,/js/swing/position\n", "{t},{lift},,{swing}\n{t},,9.8,"
    ),
    "echo": echo(*STATES),
    "controller": echo(*(controller(*row) for row in ROWS)),
    "old controller": echo(*(controller(*row, "desired", "actual") for row in ROWS)),
    "action feedback": echo(
        *({"goal_id": {}, "feedback": controller(*row, "desired", "actual")} for row in ROWS)
    ),
    "echo --csv": table("", "{sec},{nanosec},base,lift,swing,{lift},{swing},,0.5,0.5"),
    "echo --csv, saved again": table("Run 3\n", "{sec};{nanosec};;lift;swing;{lift};{swing};;;;")
    .replace(".", ",")
    .replace("\n", "\r\n"),
    "controller --csv": table(
        "",
        "{sec},{nanosec},,swing,lift,2.0,2.0,0.0,0.0,,,0,0,{swing},{lift},,,,0,0,"
        "0.1,0.1,,,,0,0,0,0,,0,0,0,0,0,0,0,0,1.0",
    ),
    "JSON Lines": lines(*STATES),
    "JSON Lines with topics": lines(
        {"topic": "/io", "msg": {"data": 3}}, *({"topic": "/js", "msg": m} for m in STATES)
    ),
    "JSON rows": lines(*({"stamp": t, "position": {"swing": a, "lift": b}} for t, a, b in ROWS)),
    "JSON rows of RTDE": lines(*({"timestamp": t, "actual_q": [a, b]} for t, a, b in ROWS)),
}

POINTS = [{"positions": row, "time_from_start": stamp(t)} for t, row in zip(TIMES, POSITIONS)]
PLAN = {"joint_names": ["swing", "lift"], "points": POINTS}
MOVEIT_PLAN = {"joint_trajectory": PLAN}
RESULT = {"error_code": {"val": 1}, "planned_trajectory": MOVEIT_PLAN, "executed_trajectory": {}}
PLANS = {
    "ROS 1 goal": echo({"header": {}, "goal_id": {"id": "a"}, "goal": {"trajectory": PLAN}}),
    "ROS 1 result": echo({"header": {}, "status": {"status": 3}, "result": RESULT}),
    "result": json.dumps(RESULT),
    "plan service": echo({"motion_plan_response": {"trajectory": MOVEIT_PLAN}}),
    "Cartesian path": echo({"start_state": {}, "solution": MOVEIT_PLAN, "fraction": 1.0}),
    "sequence": echo({"response": {"sequence_start": {}, "planned_trajectories": [MOVEIT_PLAN]}}),
    "send_goal": "Waiting for an action server to become available...\nSending goal:\n     "
    + yaml.safe_dump({"trajectory": PLAN, "path_tolerance": []})
    + "\nGoal accepted with ID: 0a\n\nResult:\n    error_code: 0\n\nGoal finished with status: X\n",
    "trajectory --csv": "0,0,,swing,lift,-0.25,0.5,,,,0,0,0.0,0.125,,,,0,500000000,"
    "0.25,-1.0,,,,1,750000000\n",
}

SCENE = """\
robot_model_name: test
robot_state:
  joint_state: {name: [swing, lift], position: [1.5707963267948966, 0]}
  attached_collision_objects:
  - link_name: tip
    touch_links: [tip]
    object:
      header: {frame_id: tip}
      id: cup
      primitives: [{type: 2, dimensions: [0.1]}]
      primitive_poses: [{position: {x: 1.25}}]
      operation: "\\0"
allowed_collision_matrix:
  entry_names: [cup, sheet]
  entry_values: [{enabled: [false, true]}, {enabled: [true, false]}]
link_padding: [{link_name: tip, padding: 0.01}, {link_name: base, padding: 0}]
link_scale: [{link_name: tip, scale: 1}]
world:
  collision_objects:
  - header: {frame_id: base}
    id: wall
    pose: {position: {x: 0, y: 0.5, z: 0}, orientation: {x: 0, y: 0, z: 0, w: 1}}
    primitives: [{type: box, dimensions: [4, 0.2, 4]}]
    primitive_poses: [{position: [0, 0.05, 0], orientation: [0, 0, 0, 1]}]
  - header: {frame_id: turret}
    id: sheet
    meshes:
    - triangles: [{vertex_indices: [0, 1, 2]}]
      vertices: [{x: 1}, {x: 1, y: 1}, [1, 0, 1]]
    mesh_poses: [{position: {x: 2}}]
  - header: {frame_id: base}
    id: floor
    planes: [{coef: [0, 0, 1, 0]}]
    plane_poses: [{position: {z: -1}}]
  octomap:
    origin: {position: {z: 5}}
    octomap: {binary: true, id: OcTree, resolution: 0.1, data: [MAP]}
is_diff: false
---
""".replace("MAP", "3, 0, " * 15 + "-128, 0")
