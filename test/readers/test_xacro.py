"""xacro, in the URDF and the SRDF."""

import pytest

from jte_ros import InvalidInputError, limits, load_robot
from support import meshes
from support.problems import pendulum

BOMB = '<!DOCTYPE r [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><robot name="&b;"/>'
ARM = pendulum()[19:-8]
XACRO = '<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">{}</robot>'


def test_xacro_with_arguments_and_includes_from_package_paths(tmp_path):
    (tmp_path / "parts").mkdir()
    included = XACRO.format(pendulum('<sphere radius="${2 * size}"/>')[19:-8])
    (tmp_path / "parts/arm.xacro").write_bytes(included.encode("utf-16"))
    (tmp_path / "top.urdf.xacro").write_text(
        XACRO.format(
            '<xacro:arg name="size" default="1"/><xacro:property name="size" value="$(arg size)"/>'
            '<xacro:include filename="$(find parts)/arm.xacro"/>'
        )
    )
    robot = load_robot(
        tmp_path / "top.urdf.xacro", package_paths=[tmp_path], xacro_args={"size": "0.05"}
    )
    assert robot.links["arm"].collisions[0][0].radius == 0.1
    assert [source.name for source in robot.sources] == ["top.urdf.xacro", "arm.xacro"]
    with pytest.raises(InvalidInputError, match="did you mean 'size'"):
        load_robot(tmp_path / "top.urdf.xacro", package_paths=[tmp_path], xacro_args={"sise": "1"})


@pytest.mark.parametrize(
    "text, cause",
    [
        (BOMB, "entity"),
        (XACRO.format("<xacro:missing/>"), "missing"),
        (XACRO.format('<a b="$(find lost)"/>'), "xacro: package 'lost' is not in"),
        (XACRO.format('<xacro:macro name="m"><xacro:m/></xacro:macro><xacro:m/>'), "recursion"),
    ],
)
def test_broken_xacro_is_refused(tmp_path, text, cause):
    (tmp_path / "robot.xacro").write_text(text)
    with pytest.raises(InvalidInputError, match=cause):
        load_robot(tmp_path / "robot.xacro")


def load(folder, urdf, srdf=None, **arguments):
    (folder / "arm.urdf").write_text(XACRO.format(urdf))
    (folder / "arm.srdf").write_text(XACRO.format(srdf))
    return load_robot(folder / "arm.urdf", srdf and folder / "arm.srdf", xacro_args=arguments)


@pytest.mark.parametrize("urdf", [ARM, '<xacro:arg name="unused" default="1"/>' + ARM])
def test_arguments_reach_the_srdf_and_need_only_one_file_to_know_them(tmp_path, urdf):
    srdf = '<group name="$(arg prefix)arm"><joint name="swing"/></group>'
    arguments = {"unused": "2"} if "unused" in urdf else {}
    assert load(tmp_path, urdf, srdf, prefix="left_", **arguments).group("left_arm") == ("swing",)
    with pytest.raises(InvalidInputError, match="prefix; give it in xacro_args"):
        load(tmp_path, urdf, srdf)


def test_urdf_is_expanded_only_if_what_is_read_needs_it(tmp_path):
    (tmp_path / "parts").mkdir()
    meshes.save(tmp_path / "parts/a.stl", *meshes.box((1, 1, 1)))
    robot = load(tmp_path, pendulum('<mesh filename="file://$(find parts)/a.stl"/>')[19:-8])
    assert [source.name for source in robot.sources] == ["arm.urdf", "a.stl"]
    assert load(tmp_path, ARM + '<gazebo file="$(find absent)"/>').joint_names == ("swing",)


def test_blocks_conditions_and_loose_comments(tmp_path):
    text = """<!-- ---- a ruled comment ---- -->
      <xacro:macro name="part" params="name *shape **rest">
        <link name="${name}"><xacro:insert_block name="shape"/></link>
        <xacro:insert_block name="rest"/>
      </xacro:macro>
      <xacro:unless value="true"><link name="never"/></xacro:unless>
      <xacro:part name="a"><visual/><rest>
        <xacro:if value="true"><link name="b"/></xacro:if>
        <joint name="j" type="continuous"><parent link="a"/><child link="b"/></joint>
      </rest></xacro:part>"""
    robot = load(tmp_path, text)
    assert {name: link.has_visual for name, link in robot.links.items()} == {"a": True, "b": False}


def test_yaml_that_it_loads_is_a_source(tmp_path):
    (tmp_path / "sizes.yaml").write_text("radius: 0.25")
    text = """<xacro:property name="sizes" value="${xacro.load_yaml('sizes.yaml')}"/>"""
    robot = load(tmp_path, text + pendulum('<sphere radius="${sizes.radius}"/>')[19:-8])
    assert robot.links["arm"].collisions[0][0].radius == 0.25
    assert [source.name for source in robot.sources] == ["arm.urdf", "sizes.yaml"]


@pytest.mark.parametrize(
    "include", ['filename="tools/*.xacro"', 'filename="tool.xacro" optional="true"']
)
def test_include_that_finds_nothing_is_a_warning(tmp_path, include, capfd):
    (warning,) = load(tmp_path, f"<xacro:include {include}/>{ARM}").warnings
    assert "tool" in warning and capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "limit, value, cause",
    [("XACRO_STEPS", 500, "too many steps"), ("XACRO_SECONDS", 0.01, "takes more than")],
)
def test_endless_expansion_is_stopped(tmp_path, monkeypatch, limit, value, cause):
    monkeypatch.setattr(limits, limit, value)
    calls = ["<a/>", *(f"<xacro:m{level}/>" * 10 for level in range(9))]
    macros = "".join(
        f'<xacro:macro name="m{k}">{body}</xacro:macro>' for k, body in enumerate(calls)
    )
    with pytest.raises(InvalidInputError, match=cause):
        load(tmp_path, macros + "<xacro:m9/>")
