"""The list of files that a problem reads, which no output may overwrite."""

from jte_ros import load_problem
from jte_ros.readers.syntax.text import files_read
from support import meshes
from support.problems import pendulum

XACRO = """<robot name="test" xmlns:xacro="http://www.ros.org/wiki/xacro">
<gazebo size="${xacro.load_yaml('sizes.yaml')['a']}"/>
<xacro:include filename="arm.urdf"/></robot>"""


def test_every_file_is_listed_even_one_that_cannot_be_used(tmp_path):
    texts = {
        "cell.yaml": "robot: top.xacro\nsrdf: arm.srdf\nscene: hall.scene\n"
        "obstacles: [{mesh: post.stl}]",
        "top.xacro": XACRO,
        "sizes.yaml": "a: 1",
        "arm.urdf": pendulum('<mesh filename="broken.stl"/>'),
        "broken.stl": "no mesh",
        "arm.srdf": "<robot/>",
        "hall.scene": "hall\n.",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    meshes.save(tmp_path / "post.stl", *meshes.box((1, 1, 1)))
    with files_read() as outer:
        with files_read() as inner:
            problem = load_problem(tmp_path / "cell.yaml")
        (tmp_path / "other.yaml").write_text("robot: arm.urdf")
        load_problem(tmp_path / "other.yaml")
    assert inner == {tmp_path / name for name in (*texts, "post.stl")}
    assert problem._provenance.files == inner
    assert {tmp_path / "sizes.yaml", tmp_path / "arm.srdf"} < problem.robot.files < inner
    assert outer == inner | {tmp_path / "other.yaml"}
