"""Recordings in text: each form, several publishers, and what is left out."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jte_ros
from jte_ros import InvalidInputError, limits
from jte_ros.readers.recordings.load import load_recording
from jte_ros.readers.syntax import stream
from jte_ros.readers.syntax.documents import parse_document
from jte_ros.readers.syntax.repeats import RepeatParser
from support.places import SHARED, needs_shared
from support.problems import joint_xml, link_xml, robot_xml
from support.recordings import (
    PLAN,
    PLANS,
    POSITIONS,
    PROBLEM,
    RECORDINGS,
    RESULT,
    STATES,
    TIMES,
    controller,
    echo,
    lines,
    state,
)


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (tmp_path / "run").write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / "run"

    return saved


@pytest.fixture
def load(saved):
    return lambda text, problem=PROBLEM, **options: load_recording(saved(text), problem, **options)


@pytest.fixture
def load_path(saved):
    return lambda text, **options: jte_ros.load_trajectory(saved(text), PROBLEM, **options)


def said(read):
    return " | ".join(read.warnings if hasattr(read, "warnings") else read._origin.warnings)


@pytest.mark.parametrize("form", RECORDINGS)
def test_every_form_gives_the_same_recording(load, form):
    run = load(RECORDINGS[form])
    assert (run.joint_names, run.start, run.measured) == (("swing", "lift"), 500.25, None)
    assert (run.times.tolist(), run.positions.tolist()) == (TIMES, POSITIONS)


@pytest.mark.parametrize("form", RECORDINGS | PLANS)
def test_every_form_gives_the_same_path(load_path, form):
    path = load_path((RECORDINGS | PLANS)[form])
    assert (path.joint_names, path.times) == (["swing", "lift"], TIMES)
    np.testing.assert_array_equal(path.positions, POSITIONS)


@pytest.mark.parametrize("form", [form for form in RECORDINGS if "JSON rows" not in form])
def test_a_span_counts_from_the_first_stamp_and_is_named(load, load_path, form):
    run = load(RECORDINGS[form], span=(0.5, None))
    assert (run.start, run.positions.tolist()) == (500.75, POSITIONS[1:])
    assert "only the span from 0.5 to 1.75 s" in said(run)
    assert load_path(RECORDINGS[form], span=(None, 1)).times == [0, 0.5]


LONG_FORMS = {
    "pandas": (",stamp,swing,lift\n", "{k},{k}.5,{q},0"),
    "notes": ("stamp,swing,lift,note\n", '{k}.5,{q},0,"two\nlines"'),
    "long": ("t,joint,position\n", "{k}.5,swing,{q}\n{k}.5,lift,0"),
    "echo": ("", "header: {{stamp: {k}.5}}\nname: [swing, lift]\nposition: [{q}, 0]\n---"),
    "echo --csv": ("", "{k},500000000,,swing,lift,{q},0,,"),
    "JSON rows": ("", '{{"t": {k}.5, "swing": {q}, "lift": 0}}'),
    "rostopic": (
        "%time,field.header.stamp,field.name0,field.name1,field.position0,field.position1\n",
        "1,{k}500000000,swing,lift,{q},0",
    ),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("form", LONG_FORMS)
def test_no_sample_is_lost_between_blocks(load, monkeypatch, form, encoding):
    monkeypatch.setattr(stream, "_BLOCK", 211)
    head, row = LONG_FORMS[form]
    rows = [row.format(k=k, q=k / 64) + "\n" for k in range(200)]
    run = load((head + "".join(rows)).encode(encoding))
    assert (run.times.tolist(), run.start, run.warnings) == ([*range(200)], 0.5, ())
    np.testing.assert_array_equal(run.positions[:, 0], np.arange(200) / 64)
    line = (head + "".join(rows[:150])).count("\n") + 1
    rows[150] = row.format(k=150, q='"x"') + "\n"
    with pytest.raises(InvalidInputError, match=rf"line {line}\b|message \d+"):
        load(head + "".join(rows))


def test_a_recording_may_be_longer_than_a_path(load, load_path, monkeypatch):
    monkeypatch.setattr(limits, "WAYPOINTS", 100)
    text = "stamp,swing,lift\n" + "".join(f"{k},0,{k / 1000}\n" for k in range(500))
    assert len(load(text).times) == 500
    assert "may be cut short" in said(load(text[:-2]))
    assert len(load_path(text, span=(100, 149)).positions) == 50
    with pytest.raises(InvalidInputError, match=r"too many lines.*--from"):
        load_path(text)
    monkeypatch.setattr(limits, "RECORDED_SAMPLES", 499)
    with pytest.raises(InvalidInputError, match="too many samples"):
        load(text)


ARM = [state(k / 10, swing=k / 10, lift=0.0) for k in range(1, 31)]
HAND = [state(0.15, jaw=0.0), state(0.25, jaw=0.1), state(0.35, jaw=0.2), state(2.35, jaw=0.4)]
BOTH = sorted(ARM + HAND, key=lambda message: tuple(message["header"]["stamp"].values()))


def as_csv(message):
    cells = [*message["header"]["stamp"].values(), "", *message["name"], *message["position"]]
    return ",".join(map(str, cells)) + ",,\n"


def as_plotted(message):
    stamp = "{sec}{nanosec:09}".format(**message["header"]["stamp"])
    return ",".join(map(str, [stamp, stamp, *message["name"], *message["position"]])) + "\n"


def as_export(message):
    cells = dict(zip(message["name"], map(str, message["position"])))
    stamp = "{sec}.{nanosec:09}".format(**message["header"]["stamp"])
    return ",".join([stamp, *(cells.get(name, "") for name in ("jaw", "lift", "swing"))]) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        echo(*BOTH),
        lines(*BOTH),
        "".join(map(as_csv, BOTH)),
        LONG_FORMS["rostopic"][0] + "".join(map(as_plotted, BOTH)),
        "__time,/a/jaw/position,/a/lift/position,/a/swing/position\n"
        + "".join(map(as_export, BOTH)),
    ],
    ids=range(5),
)
def test_two_publishers_are_merged_and_a_silence_stays_visible(load, load_path, text):
    run = load(text)
    assert (run.joint_names, len(run.times)) == (("swing", "lift", "jaw"), 34)
    np.testing.assert_allclose(run.positions[:, 0], run.times + 0.1)
    np.testing.assert_allclose(run.sample_times("jaw"), [0.05, 0.15, 0.25, 2.25])
    np.testing.assert_allclose(
        np.interp([0, 1.25, 2.9], run.times, run.positions[:, 2]), [0, 0.3, 0.4]
    )
    assert "are merged (swing, lift; jaw)" in said(run)
    path = load_path(text)
    np.testing.assert_array_equal(path.positions, run.positions)
    assert "no sample of jaw from 0.25 to 2.25 s" in said(path)


def test_a_publisher_without_stamps_is_timed_by_its_neighbours(load):
    run = load(echo(state(0, jaw=0.1), *STATES[:2], state(0, jaw=0.3), STATES[2]))
    assert (run.sample_times("jaw").tolist(), run.positions[:, 2].tolist()) == (
        [0, 0.5],
        [0.1, 0.3, 0.3],
    )
    assert "the stamps of jaw are missing" in said(run)


def test_untidy_stamps_lose_no_position(load):
    rows = [(1, 0.1), (1.04, 0.3), (1.02, 0.2), (1.04, 0.3), (1.04, 0.4), (2, 0.5)]
    run = load(echo(*(state(time, swing=swing, lift=0) for time, swing in rows)))
    assert run.positions[:, 0].tolist() == [0.1, 0.2, 0.3, 0.4, 0.5]
    assert run.times.tolist() == [0, 0.02, 0.04, 0.040001, 1]
    assert all(words in said(run) for words in ("out of order", "repeat", "share a stamp"))


GRIPPED = replace(PROBLEM, points=[jte_ros.Point("right")])


@pytest.mark.parametrize(
    "text, options, words",
    [
        (echo(state(1, swing=0, lift=0, wheel=math.nan)), {}, "not in the URDF.*: wheel"),
        ("stamp,swing,lift,wheel\n1.5,0,0,7", {}, "not in the URDF.*: wheel"),
        ("time,swing,lift,wheel\n1700000000.5,0,0,7", {}, "not in the URDF.*: wheel"),
        ("t,name,value\n1,swing,0\n1,lift,0\n1,wheel,7", {}, "not in the URDF.*: wheel"),
        (echo(state(1, swing=0, lift=0, jaw=1, twin=0)), {}, "twin is up to 1 rad.*no checked"),
        (echo(state(1, swing=0)), {}, "taken from the reference: lift"),
        (echo(state(1, swing=0, lift=0), state(1, jaw=0) | {"position": []}), {}, "without pos"),
        (echo(state(1, swing=0, w1=0, w2=0)), {"columns": {"w*": None}}, "as asked: w1, w2"),
        (RECORDINGS["controller"], {}, "its reference is left out"),
        (RECORDINGS["RTDE"], {}, "read as swing, lift.*left out: target_q, robot_mode"),
        ("timestamp target_q_0 target_q_1\n1 0 0", {}, "told to be"),
        (RECORDINGS["JSON Lines with topics"], {}, "topics are left out: /io"),
        (
            "A message was lost!!!\n\ttotal count change:1\n\ttotal count: 1---\n" + as_csv(ARM[0]),
            {},
            "lost",
        ),
    ],
    ids=range(13),
)
def test_what_is_left_out_is_named(load, load_path, text, options, words):
    assert re.search(words, said(load(text, **options)))
    assert re.search(words, said(load_path(text, **options)))


def test_a_mimic_joint_that_moves_a_checked_body_may_only_lag(load):
    run = load(echo(state(1, swing=0, lift=0, jaw=0.1, twin=-0.097)), GRIPPED)
    assert (run.joint_names[-1], "checked where the URDF puts it" in said(run)) == ("jaw", True)
    broken = echo(state(1, swing=0, lift=0, jaw=0.1, twin=0))
    with pytest.raises(InvalidInputError, match=r"must be -0.1, not 0.*--column twin="):
        load(broken, GRIPPED)
    assert load(broken, GRIPPED, columns={"twin": None}).positions.tolist() == [[0, 0, 0.1]]


@pytest.mark.parametrize(
    "text, columns",
    [
        (
            "clock,q1,q2 [deg],x\n0,1,180,5",
            {"clock": "time [ms]", "Q1": "swing", "q2": "lift", "x": None},
        ),
        ("t,lift,swing_deg\n0,1,180", {"lift": "swing", "swing": "lift"}),
        ("t,a,b\n0,1,180", {"a": "swing", "b": "lift [deg]"}),
        (
            "t,axis,deg\n0,A,57.29577951308232\n0,lift,180",
            {"axis": "joint", "deg": "position [deg]", "A": "swing"},
        ),
        (
            f"timestamp actual_q_0 actual_q_1\n0 {math.pi} 1",
            {"actual_q_0": "lift", "actual_q_1": "swing"},
        ),
        (echo(state(1, ur_lift=math.pi, swing=1)), {"ur_lift": "lift"}),
    ],
    ids=range(6),
)
def test_columns_and_joints_can_be_renamed(load, load_path, text, columns):
    np.testing.assert_allclose(load(text, columns=columns).positions, [[1, math.pi]])
    np.testing.assert_allclose(load_path(text, columns=columns).positions, [[1, math.pi]])


def test_a_plans_joints_can_be_renamed_and_left_out(load_path):
    text = echo(PLAN | {"joint_names": ["a", "rail"]})
    path = load_path(text, columns={"a": "lift", "rail": None})
    assert (path.joint_names, np.ravel(path.positions).tolist()) == (["lift"], [-0.25, 0, 0.25])
    assert "as asked: rail" in said(path)


@pytest.mark.parametrize(
    "text, columns",
    [
        ("time_ms,swing_deg,swing_vel_deg_s,swing_acc_deg_per_s2\n0,180,90,45\n2000,0,0,0", None),
        (
            "t_s,swing_degrees,swing_degps,swing_deg_s2,swing_torque_Nm\n0,180,90,45,1\n2,0,0,0,1",
            None,
        ),
        ("t,q_deg,q_vel [deg/s],q.acc_deg/s^2\n0,180,90,45\n2,0,0,0", {"q": "swing"}),
        ("t,joint,pos_deg,vel [deg/s],acc [deg/s2]\n0,swing,180,90,45\n2,swing,0,0,0", None),
    ],
    ids=range(4),
)
@pytest.mark.parametrize("span", [None, (0, 9)])
def test_units_and_rates_stay_with_their_columns(load_path, text, columns, span):
    path = load_path(text, columns=columns, span=span)
    first = [path.positions[0][0], path.velocities[0][0], path.accelerations[0][0]]
    assert (path.times, first) == ([0, 2], pytest.approx([math.pi, math.pi / 2, math.pi / 4]))


def test_rtde_finds_urs_joints_among_others_and_is_in_radians(load):
    parts = ("rail", "shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3")
    joints = [joint_xml(f"a_{part}_joint", f"l{k}", f"l{k + 1}") for k, part in enumerate(parts)]
    robot = jte_ros.load_robot(robot_xml(*(link_xml(f"l{k}") for k in range(8)), *joints))
    text = "timestamp " + " ".join(f"actual_q_{k}" for k in range(6)) + "\n9 0 1 2 3 4 5"
    run = load(text, jte_ros.Problem(robot=robot), angle_unit="degrees")
    assert (run.joint_names, run.positions.tolist()) == (robot.joint_names[1:], [[*range(6)]])


def test_a_topic_can_be_chosen_in_texts_that_have_several(load):
    export = "__time,/a/swing/position,/b/swing/position\n1,0,1\n"
    logged = lines(*({"topic": f"/{t}", "data": state(1, swing=k)} for k, t in enumerate("ab")))
    for text in export, logged:
        run = load(text, topic="b")
        assert (run.positions.tolist(), "left out: /a" in said(run)) == ([[1]], True)
        with pytest.raises(InvalidInputError, match=r"/a.*/b.*--topic|--topic: /a, /b"):
            load(text)


REFUSED = {
    "unknown joint 'lfit'; did you mean 'lift'": (echo(state(1, swing=0, lfit=0)), {}),
    "unknown joint 'axis'.*--column": ("t,joint,pos\n1,swing,0\n1,axis,0", {}),
    "unknown column 'axis'": ("stamp,swing,axis\n1,0,0", {}),
    "lift must be within.*NaN at 1 s": (echo(ARM[0], state(1.1, swing=0, lift=math.nan)), {}),
    "goes back from 2.9 s to 0 s": (echo(*ARM, ARM[0]), {}),
    "two publishers give swing": (echo(*ARM[:9], state(0.95, swing=0, jaw=0), *ARM[9:]), {}),
    "different clocks": (echo(*ARM, state(1.7e9, jaw=0)), {}),
    "no stamps to merge": (echo(*[state(0, swing=0), state(0, lift=0)] * 2), {}),
    "no message has a position for lift": (
        echo(state(1, swing=0), state(1, lift=0) | {"position": []}),
        {},
    ),
    "no positions in feedback": (echo(controller(1, 0, 0) | {"feedback": {}}), {}),
    "moves base": (echo(controller(1, 0, 0) | {"multi_dof_joint_names": ["base"]}), {}),
    "message 3: .*cut short": (echo(*STATES) + "header:\n  stamp:\n", {}),
    "line 3: it is cut short": (RECORDINGS["echo --csv"][:-13], {}),
    "line 1: .*--full-length": ("1,0,,swing,...,0.0,...,,\n", {}),
    "line 4 is no row": (RECORDINGS["echo --csv"] + "what?\n", {}),
    "line 1 is no row": ('1,0,,"sw\ning",0.0,,\n' + RECORDINGS["echo --csv"], {}),
    "line 1: 'n/a' is neither": ("1,0,,swing,lift,n/a,0.0,0.5,0.5,,,\n", {}),
    "line 1: it is cut short": ("1,0,,swing,lift,oops,0.0,0.5,0.5,\n", {}),
    "'axis'; it may stand for swing ": (echo(state(1, axis=0, lift=0), *STATES), {}),
    "'JAW'; did you mean 'jaw'": (echo(state(1, JAW=0), state(2, jaw=0), *STATES), {}),
    "'x'; it may stand for": (RECORDINGS["long"].replace("swing", "x", 1), {}),
    "line 2 names no joint": ("t,joint,pos\n1,,0", {}),
    "line 2: pos must be a number": ("t,joint,pos\n1,swing,", {}),
    "not seconds": ("stamp,swing,lift\n1700000000000,0,0", {}),
    "unclear which": ("timestamp actual_q_0 actual_q_5\n1 0 0", {}),
    "span holds no sample.*1.75 s": (RECORDINGS["echo"], {"span": (2, 3)}),
    "must be in that order": (RECORDINGS["echo"], {"span": (1, 0)}),
    "from the start of the recording": (RECORDINGS["echo"], {"span": (1.7e9, None)}),
    "two times or None": (RECORDINGS["echo"], {"span": 3}),
    "names no topics": (RECORDINGS["table"], {"topic": "/a"}),
    "unknown topic '/jz'": (RECORDINGS["JSON Lines with topics"], {"topic": "/jz"}),
    "leave out: 'swnig'": (RECORDINGS["table"], {"columns": {"swnig": "lift"}}),
    "leave out: 'lfit'": (RECORDINGS["echo"], {"columns": {"lfit": None}}),
    "unknown joint 'elbow'": (RECORDINGS["table"], {"columns": {"lift": "elbow"}}),
    "twice": (RECORDINGS["echo"], {"columns": {"lift": "swing"}}),
    "radians": (RECORDINGS["echo --csv"], {"angle_unit": "degrees"}),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_read_is_refused_by_name(load, load_path, cause):
    text, options = REFUSED[cause]
    for read in [load, load_path][: 1 if cause == "not seconds" else 2]:
        with pytest.raises(InvalidInputError, match=cause):
            read(text, **options)


def test_plans_and_recordings_are_not_taken_for_each_other(load, load_path):
    for text, cause in ((echo(PLAN), "planned trajectory"), ("swing\n0\n1", "column of times")):
        with pytest.raises(InvalidInputError, match=cause):
            load(text)
    with pytest.raises(InvalidInputError, match="which a span needs"):
        load_path(echo(PLAN), span=(0, 1))
    with pytest.raises(InvalidInputError, match="'grad' is neither a unit"):
        load_path("time,swing_grad,lift\n0,0,0")
    for header in ("time,swing,lift,wheel", "stamp,swing,lift,swing_speed"):
        with pytest.raises(InvalidInputError, match="unknown column"):
            load_path(f"{header}\n0.5,0,0,1")
    both = RESULT | {"executed_trajectory": RESULT["planned_trajectory"]}
    assert "executed_trajectory is left out" in said(load_path(echo(both)))


@given(st.lists(st.lists(st.floats() | st.integers(), min_size=3, max_size=3), min_size=3))
def test_repeated_documents_parse_as_each_does_alone(rows):
    parser = RepeatParser()
    for a, b, c in rows:
        text = f"a: {a}\nb:\n- {b}\n- joint 1\n# at {a}\nc: 'x {c}\n  y'\nd: {c}\n"
        assert parser.parse(text) == parse_document(text)


@needs_shared
def test_a_shared_run_reads_as_numpy_reads_it(gp50):
    file = SHARED / "workloads/runs/lag50ms-noise1e-4-states.csv"
    columns = {f"panda_joint{k}": f"joint_{k}" for k in range(1, 7)}
    run = load_recording(file, jte_ros.Problem(robot=gp50), columns=columns)
    numbers = np.genfromtxt(file, delimiter=",", names=True)
    np.testing.assert_array_equal(run.positions.T, [numbers[name] for name in columns])
    np.testing.assert_allclose(run.times + run.start, numbers["time"], rtol=0, atol=1e-6)
