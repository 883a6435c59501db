"""Bags of ROS 2 and ROS 1.

For a long fuzzing run: scripts/test --hypothesis-profile fuzz test/readers/test_bags.py
"""

import contextlib
import hashlib
import sqlite3
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("rosbags")

import jte_ros
from jte_ros import InvalidInputError, limits
from jte_ros.readers.recordings.load import load_recording
from jte_ros.readers.recordings.shortcut import Shortcut
from support import bags
from support.bags import CONTROLLER, DISPLAY, IMAGE, KINDS, STATE, TRAJECTORY, state
from support.recordings import MOVEIT_PLAN, PLAN, POSITIONS, PROBLEM, TIMES

RUN = [state(time, lift=lift, swing=swing) for time, (swing, lift) in zip(TIMES, POSITIONS)]
POINT = "trajectory_msgs/JointTrajectoryPoint"


def controller(asked="reference", measured="feedback"):
    for time, row in zip(TIMES, POSITIONS):
        points = {asked: {"positions": [2, 2], "velocities": [1, 1]}, measured: {"positions": row}}
        fields = {"header": bags.header(time), "joint_names": ["swing", "lift"]}
        yield "/arm/state", CONTROLLER, time, fields | points


def in_time(*messages):
    return sorted(messages, key=lambda message: message[2])


def assert_is_the_run(path, **options):
    run = load_recording(path, PROBLEM, **options)
    assert (run.times.tolist(), run.positions.tolist(), run.start) == (TIMES, POSITIONS, 1.7e9)
    assert_is_the_path(path, **options)
    return " | ".join(run.warnings)


def assert_is_the_path(path, **options):
    read = jte_ros.load_trajectory(path, PROBLEM, **options)
    assert (read.times, np.array(read.positions).tolist()) == (TIMES, POSITIONS)


@pytest.mark.parametrize("kind", KINDS)
def test_a_bag_is_read_as_a_file_or_a_folder_whatever_its_name(tmp_path, kind):
    file = bags.write(tmp_path, kind, RUN)
    assert assert_is_the_run(file) == ""
    assert_is_the_run(file.parent)
    renamed = file.rename(tmp_path / "what? 100% #1")
    assert_is_the_run(renamed)
    source = load_recording(renamed, PROBLEM).origin.source
    assert source.sha256 == hashlib.sha256(renamed.read_bytes()).hexdigest()


@pytest.mark.parametrize("kind", KINDS[:2])
@pytest.mark.parametrize("compression", ["FILE", "MESSAGE"])
def test_a_compressed_bag_is_read_from_its_folder(tmp_path, kind, compression):
    assert_is_the_run(bags.write(tmp_path, kind, RUN, compression).parent)


def test_the_parts_of_a_bag_without_metadata_are_read_in_order(tmp_path):
    for number, part in zip((9, 10), (RUN[:2], RUN[2:])):
        (folder := tmp_path / str(number)).mkdir()
        bags.write(folder, "mcap", part).rename(tmp_path / f"run_{number}.mcap")
    assert "no metadata.yaml" in assert_is_the_run(tmp_path)
    (tmp_path / "other.mcap").touch()
    with pytest.raises(InvalidInputError, match="several bags"):
        load_recording(tmp_path, PROBLEM)
    with pytest.raises(InvalidInputError, match=r"the bag lacks 'run.mcap'"):
        load_recording(tmp_path / "9/run", PROBLEM)


@pytest.mark.parametrize("kind", KINDS)
def test_topics_that_fit_are_named_and_can_be_chosen(tmp_path, kind):
    others = [
        state(0, "/wheels", left=0),
        ("/camera", IMAGE, 0, {}),
        ("/plan", TRAJECTORY, 1, PLAN),
    ]
    file = bags.write(tmp_path, kind, in_time(*RUN, *controller(), *others))
    choices = r"--topic: /arm/state \(\w+ControllerState, 3\), /joint_states \(JointState, 3\)"
    with pytest.raises(InvalidInputError, match=choices + "$"):
        load_recording(file, PROBLEM)
    with pytest.raises(InvalidInputError, match=choices + ", /plan"):
        jte_ros.load_trajectory(file, PROBLEM)
    assert "/camera" in assert_is_the_run(file, topic="joint_states")
    assert "reference is left out" in assert_is_the_run(file, topic="/arm/state")
    assert_is_the_path(file, topic="/plan")
    for topic, cause in (("/camera", "does not hold joint"), ("/joint_state", "did you mean")):
        with pytest.raises(InvalidInputError, match=cause):
            load_recording(file, PROBLEM, topic=topic)


@pytest.mark.parametrize("kind", KINDS)
def test_a_span_chooses_samples_or_one_of_several_plans(tmp_path, kind):
    other = PLAN | {"points": PLAN["points"][:1]}
    plans = [
        ("/plan", DISPLAY, t, {"trajectory": [{"joint_trajectory": p}]})
        for t, p in ((0.25, other), (1, PLAN), (1.5, PLAN))
    ]
    file = bags.write(tmp_path, kind, in_time(*RUN, *plans))
    run = load_recording(file, PROBLEM, span=(0.5, 1.75))
    assert (run.positions.tolist(), run.start) == (POSITIONS[1:], 1.7e9 + 0.5)
    with pytest.raises(InvalidInputError, match=r"different trajectories at 0.250, 1.000 s"):
        jte_ros.load_trajectory(file, PROBLEM, topic="/plan")
    assert_is_the_path(file, topic="/plan", span=(0.9, None))
    for span, cause in (((2, 3), "after the bag's 1.750 s"), ((0.1, 0.2), "no sample")):
        with pytest.raises(InvalidInputError, match=cause):
            load_recording(file, PROBLEM, span=span)


def test_the_goal_of_a_ros_1_action_is_a_plan(tmp_path):
    name = "control_msgs/msg/FollowJointTrajectoryActionGoal"
    definitions = {
        name: "Header header\nactionlib_msgs/GoalID goal_id\nFollowJointTrajectoryGoal goal",
        name.replace("Action", ""): "trajectory_msgs/JointTrajectory trajectory",
    }
    messages = [("/goal", name, 0, {"goal": {"trajectory": PLAN}})]
    assert_is_the_path(bags.write(tmp_path, "bag", messages, **definitions))


def test_a_database_from_humble_needs_no_definitions(tmp_path):
    parts = ("reference", "feedback", "error", "output", "desired", "actual")
    layout = "std_msgs/Header header\nstring[] joint_names\n"
    layout += "".join(f"{POINT} {part}\n" for part in parts) + "string[] multi_dof_joint_names\n"
    layout += "".join(f"{POINT.replace('/', '/MultiDOF')} multi_dof_{part}\n" for part in parts)
    start = {"attached_collision_objects": [{"object": {"id": "cup", "primitives": [{"type": 1}]}}]}
    plans = [("/plan", DISPLAY, 0, {"trajectory": [MOVEIT_PLAN]})]
    plans += [("/carry", DISPLAY, 0, {"trajectory": [MOVEIT_PLAN], "trajectory_start": start})]
    messages = in_time(*RUN, *controller("desired", "actual"), *plans)
    file = bags.write(tmp_path, "db3", messages, **{CONTROLLER: layout})
    with contextlib.closing(sqlite3.connect(file)) as database:
        database.executescript("DROP TABLE message_definitions; UPDATE schema SET schema_version=3")
    assert_is_the_run(file, topic="/joint_states")
    assert_is_the_run(file, topic="/arm/state")
    assert_is_the_path(file, topic="/plan")
    with pytest.raises(InvalidInputError, match="carries 'cup'"):
        jte_ros.load_trajectory(file, PROBLEM, topic="/carry")


@pytest.mark.parametrize("stamps", [(-1.7e9, -1.7e9), (-1e9, 1 - 1e9)], ids=["none", "other"])
def test_a_publisher_without_our_clock_is_timed_by_arrival(tmp_path, stamps):
    hand = [state(t, "/hand", stamp, jaw=t) for t, stamp in zip((0.25, 1.25), stamps)]
    file = bags.write(tmp_path, "mcap", in_time(*RUN, *hand))
    run = load_recording(file, PROBLEM, topic="/joint_states,/hand")
    assert (run.sample_times("jaw").tolist(), run.sample_times("lift").tolist()) == (
        [0.25, 1.25],
        TIMES,
    )
    assert any("those of arrival" in warning for warning in run.warnings)


def with_images(count, size):
    for k in range(count):
        yield state(k, swing=k / count, lift=0)
        yield "/camera", IMAGE, k, {"data": np.zeros(size, "u1")}


def test_a_cut_mcap_is_read_as_far_as_it_is_whole(tmp_path):
    file = bags.write(tmp_path, "mcap", with_images(4, 1 << 20))
    file.write_bytes(file.read_bytes()[: 7 << 19])
    run = load_recording(file, PROBLEM)
    assert (run.times.tolist(), "is cut off" in run.warnings[0]) == ([0, 1, 2], True)


@pytest.mark.parametrize("kind", KINDS)
def test_images_are_not_held_in_memory(tmp_path, kind):
    file = bags.write(tmp_path, kind, with_images(40, 1 << 20))
    load_recording(file, PROBLEM, span=(0, 0))  # Imports take memory too.
    tracemalloc.start()
    try:
        count, peak = len(load_recording(file, PROBLEM).times), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (count, peak < 10 << 20) == (40, True)


def test_too_long_a_path_is_refused_with_advice(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WAYPOINTS", 2)
    with pytest.raises(InvalidInputError, match=r"too many messages: 3.*--from"):
        jte_ros.load_trajectory(bags.write(tmp_path, "mcap", RUN), PROBLEM)


def test_without_the_library_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    file = bags.write(tmp_path, "mcap", RUN)
    monkeypatch.setitem(sys.modules, "rosbags", None)
    with pytest.raises(InvalidInputError, match="pip install 'rosbags"):
        load_recording(file, PROBLEM)


STORES = {kind: bags.type_store(kind) for kind in ("mcap", "bag")}
NAMES = st.lists(st.text("abé", min_size=1, max_size=9), min_size=1, max_size=4, unique=True)


@given(st.sampled_from([*STORES]), st.booleans(), st.text("ab", max_size=9), NAMES, st.booleans())
def test_the_shortcut_reads_what_was_written_and_nothing_else(kind, is_state, frame, names, rates):
    store, name = STORES[kind], STATE if is_state else CONTROLLER
    serialize = store.serialize_ros1 if kind == "bag" else store.serialize_cdr

    def written(time, names):
        row, header = [time + k for k in range(len(names))], bags.header(time) | {"frame_id": frame}
        points = {"reference": {"positions": [9] * len(row), "effort": row * rates}}
        fields = points | {"joint_names": names, "feedback": {"positions": row}}
        fields = {"name": names, "position": row} if is_state else fields
        message = bags.message(store, name, fields | {"header": header})
        return message, bytes(serialize(message, name)), tuple(row)

    shortcut = Shortcut(*written(1, names)[:2], kind == "bag")
    _, data, row = written(2.5, names)
    assert shortcut.read(data) == (1_700_000_002, 500_000_000, row)
    others = [*names[:-1], "c" * len(names[-1].encode())]
    assert shortcut.read(written(2.5, others)[1]) is None


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    messages = in_time(*RUN, ("/plan", TRAJECTORY, 0, PLAN))
    files = [bags.write(tmp_path_factory.mktemp(kind), kind, messages) for kind in KINDS]
    files.append(files[0].with_name("metadata.yaml"))
    return [(file, file.read_bytes()) for file in files]


@given(
    st.integers(0, 3),
    st.lists(
        st.tuples(
            st.integers(0, 10**6), st.sampled_from([b"\0", b"\xff" * 8]) | st.binary(max_size=3)
        ),
        min_size=1,
        max_size=4,
    ),
    st.none() | st.integers(0, 10**6),
)
def test_a_damaged_bag_raises_nothing_else(samples, index, edits, cut):
    file, whole = samples[index]
    data = bytearray(whole)
    places = np.flatnonzero(data)  # Most of a database is zeros that nothing reads.
    for place, new in edits:
        start = places[place % len(places)]
        data[start : start + len(new)] = new
    file.write_bytes(data[: cut and cut % len(data)])
    path = file.parent if index == 3 else file
    try:
        with contextlib.suppress(InvalidInputError):
            run = load_recording(path, PROBLEM)
            assert (np.diff(run.times) > 0).all() and np.isfinite(run.positions).all()
        with contextlib.suppress(InvalidInputError):
            jte_ros.load_trajectory(path, PROBLEM, topic="/plan")
    finally:
        file.write_bytes(whole)
