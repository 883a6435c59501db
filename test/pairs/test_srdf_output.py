"""The SRDF that is written, and the command that writes it."""

import json
import re
import shutil

import pytest

import jte_ros
from jte_ros.cli import main
from jte_ros.pairs.compute import compute_pairs
from jte_ros.pairs.save import save_srdf
from support.folding import disabled, gripper, srdf_xml, swing
from support.manual import blocks, sessions
from support.places import EXAMPLES, ROOT

PAGE = ROOT / "docs/pairs.md"
PROVED = disabled("post", "hub"), disabled("hub", "arm")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(folder, capsys):
    """Runs the command on a robot and an SRDF. Returns the status, the JSON and the new SRDF."""

    def run(srdf=None, *options, urdf=None, name="in.srdf", **keys):
        (folder / "robot.urdf").write_text(urdf or swing(-3, 3))
        if srdf is not None:
            (folder / name).write_bytes(srdf if isinstance(srdf, bytes) else srdf.encode())
            keys["srdf"] = name
        (folder / "p.json").write_text(json.dumps({"robot": "robot.urdf", **keys}))
        status = main(["pairs", "p.json", "--json", "--output", "out.srdf", *options])
        output = folder / "out.srdf"
        written = output.read_bytes().decode() if output.exists() else None
        return status, json.loads(capsys.readouterr().out), written

    return run


def allows(*links):
    return jte_ros.load_robot("robot.urdf", "out.srdf").semantics.contacts.allows(*links)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_all_else_stays_to_the_byte(run, line_end):
    head = [
        f"<!-- not this one: {disabled()} -- nor > this -->",
        "<group name='arm'  ><joint name=\"swing\"/></group>",
        '<group_state name="a &amp; b" group="arm"><joint name="swing" value=".50"/></group_state>',
        f"<unknown><![CDATA[ <a> ]]>{disabled()}</unknown>",
        disabled("post", "gone"),
        disabled("hub", "post", "User") + " <!-- mine -->",
    ]
    wrong = '<disable_collisions reason="Never"\n link2=" post" link1="arm"></disable_collisions>'
    tail = ['<passive_joint name="swing"/>']
    before, after = (
        f'<?xml version="1.0"?>\n<!-- é -->\n{srdf_xml(*lines)}'.replace("\n", line_end)
        for lines in ([wrong, *head, disabled(), *tail], [*head, PROVED[1], *tail])
    )
    status, answer, written = run(before)
    assert (status, written) == (1, after)
    (pair,) = answer["wrongly_disabled"]
    assert pair["links"] == ["post", "arm"] and abs(pair["witness"]["swing"]) > 2.9
    status, answer, again = run(written)
    assert (status, answer["status"], again) == (0, "confirmed", written)


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-1"])
def test_another_encoding_becomes_utf8(run, encoding):
    text = '<?xml version="1.0" encoding="{}"?>\n' + srdf_xml("<!-- é -->", *PROVED)
    assert run(text.format(encoding).encode(encoding))[2] == text.format("UTF-8")


@pytest.mark.parametrize(
    "srdf",
    [None, '<robot name="x"/>', "<robot></robot>", f"<robot>{disabled()}{disabled()}</robot>"],
)
def test_an_srdf_with_nothing_to_keep_gets_the_proved_pairs(run, srdf):
    run(srdf)
    assert allows("post", "hub") and allows("hub", "arm") and not allows("post", "arm")


def test_xml_too_faulty_to_edit_is_written_as_it_was_read(run):
    _, answer, written = run("< !-- spaced -->" + srdf_xml(disabled(), *PROVED))
    assert "as it was read" in answer["changes"][-1] and written.count("Never") == 2
    assert not allows("post", "arm")


def test_names_are_escaped(run):
    run(urdf=swing(names=("a&amp;&lt;b", "c&quot;'é&gt;")))
    assert allows("a&<b", "c\"'é>")


def test_a_false_never_is_enabled_against_a_default(run):
    free = '<disable_default_collisions link="arm"/>'
    enabled = '<enable_collisions link1="post" link2="arm"/>'
    assert run(srdf_xml(free, disabled()))[2] == srdf_xml(free, PROVED[0], enabled)
    assert not allows("post", "arm") and allows("hub", "arm")
    assert run(srdf_xml(free, enabled, disabled()))[2].count("enable_collisions") == 1


def test_what_the_user_enables_or_disables_stays_so(run):
    srdf = srdf_xml(
        '<enable_collisions link1="hub" link2="arm"/>', PROVED[0], disabled(reason="User")
    )
    assert run(srdf)[::2] == (0, srdf)
    _, answer, written = run(srdf.replace("</robot>", f"  {disabled()}\n</robot>"))
    assert written == srdf and "stay disabled" in answer["changes"][0]


def test_a_never_that_was_not_proved_goes_and_fails_the_run(run):
    status, answer, written = run(srdf_xml(*PROVED), "--time-budget", "1e-12")
    assert (status, answer["status"], answer["wrongly_disabled"]) == (1, "undecided", [])
    assert written == srdf_xml()


def test_a_never_that_touches_by_design_gets_its_true_reason(run):
    status, _, written = run(srdf_xml(*PROVED, disabled()), urdf=swing(3, 3.2))
    assert (status, written) == (1, srdf_xml(*PROVED, disabled(reason="Always")))


def test_a_pair_that_may_break_its_margin_stays_checked(run):
    run(urdf=swing(-2.9, 2.9), margin=0.1)
    assert not allows("post", "arm") and allows("hub", "arm")


def test_a_new_gripper_is_certified_with_the_srdf_that_is_written(run):
    assert len(run(urdf=gripper())[1]["by_design"]) == 3
    robot = jte_ros.load_robot("robot.urdf", "out.srdf")
    assert jte_ros.compute(jte_ros.Problem(robot=robot, reference=[0.0])).certified


def test_xacro_is_written_expanded_and_that_is_said(run):
    argument = '<xacro:arg name="to" default="hub"/>'
    srdf = srdf_xml(argument, '<group name="g"/>', disabled("post", "$(arg to)"))
    srdf = srdf.replace("<robot", '<robot xmlns:xacro="http://www.ros.org/wiki/xacro"')
    status, answer, written = run(srdf, name="in.srdf.xacro", xacro_args={"to": "arm"})
    assert status == 1 and "xacro" in answer["changes"][-1]
    assert '<group name="g"' in written and "$(" not in written and not allows("post", "arm")


def test_an_srdf_that_has_changed_since_is_written_as_it_was_read(folder):
    (folder / "in.srdf").write_text(srdf_xml('<group name="old"/>'))
    result = compute_pairs(jte_ros.Problem(robot=jte_ros.load_robot(swing(), "in.srdf")))
    (folder / "in.srdf").write_text(srdf_xml('<group name="new"/>'))
    assert "as it was read" in save_srdf(result, "out.srdf")[-1]
    assert 'name="old"' in (folder / "out.srdf").read_text()
    with pytest.raises(jte_ros.InvalidInputError, match="is an input"):
        save_srdf(result, "in.srdf")


@pytest.mark.parametrize(
    "options, cause",
    [
        (["--output", "in.srdf"], "is an input"),
        (["--output", "p.json"], "is an input"),
        (["--output", "absent/out.srdf"], "no such folder"),
        (["--time-budget", "-1"], "time_budget"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(run, folder, options, cause):
    status, answer, written = run(srdf_xml(disabled()), *options)
    assert (status, answer["status"], written) == (2, "invalid", None)
    assert cause in answer["message"]
    assert (folder / "in.srdf").read_text() == srdf_xml(disabled())


def test_the_printed_witness_can_be_pasted_into_a_problem(run, folder, capsys):
    run(srdf_xml(disabled()))
    assert main(["pairs", "p.json"]) == 1
    (line,) = re.findall(r"reference: .*", capsys.readouterr().out)
    (folder / "at.yaml").write_text(f"robot: robot.urdf\nsrdf: out.srdf\n{line}")
    assert jte_ros.compute(jte_ros.load_problem("at.yaml")).status is jte_ros.Status.IN_COLLISION


def test_the_manual_has_every_key_and_shows_the_true_output(run, folder, capsys):
    answer = run(srdf_xml(disabled()))[1]
    assert {*answer, *answer["pairs"][0]} <= set(re.findall(r"`(\w+)`", PAGE.read_text("utf-8")))
    shutil.copytree(EXAMPLES, folder / "examples")
    command, shown = sessions(PAGE)[0]
    assert main(command[1:]) == 0
    assert {line for line in shown if "…" not in line} <= {*capsys.readouterr().out.splitlines()}


def test_the_manuals_python_example_runs(capsys):
    exec(*blocks(PAGE, "python"), {})
    assert "link_3" in capsys.readouterr().out
