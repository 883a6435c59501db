"""Small robots whose pairs of links have closed forms."""

import math

from support.problems import joint_xml, link_xml, robot_xml

BALL = '<sphere radius="0.1"/>'

CONTACT = 2 * math.acos(0.1)
"""[rad] Where the two balls of `swing` first touch."""


def joint(name, parent, child, lower=-1, upper=1, **keywords):
    xml = joint_xml(name, parent, child, **keywords)
    return xml.replace('lower="-4" upper="4"', f'lower="{lower!r}" upper="{upper!r}"')


def swing(lower=-1, upper=1, *extra, post=BALL, names=("post", "arm"), **keywords):
    """A ball on a circle of 1 m, which meets a post's ball half a turn from zero."""
    return robot_xml(
        link_xml(names[0], post, (-1, 0, 0)),
        link_xml("hub", BALL, (0, 0, 5)),
        link_xml(names[1], BALL, (1, 0, 0)),
        joint("weld", names[0], "hub", kind="fixed"),
        joint("swing", "hub", names[1], lower, upper, **keywords),
        *extra,
    )


def gripper(gap=0.0):
    """A palm, and two fingers in it that close to a `gap` [m] by one variable."""
    finger, mimic = '<box size="0.02 0.02 0.1"/>', '<mimic joint="left"/>'
    slide = {"lower": 0, "upper": 0.04, "kind": "prismatic"}
    return robot_xml(
        link_xml("palm", '<box size="0.2 0.05 0.04"/>'),
        link_xml("left_finger", finger, (0.01 + gap / 2, 0, 0.05)),
        link_xml("right_finger", finger, (-0.01 - gap / 2, 0, 0.05)),
        joint("left", "palm", "left_finger", axis=(1, 0, 0), **slide),
        joint("right", "palm", "right_finger", axis=(-1, 0, 0), more=mimic, **slide),
    )


def srdf_xml(*lines):
    return "\n".join(['<robot name="test">', *(f"  {line}" for line in lines), "</robot>\n"])


def disabled(first="post", second="arm", reason="Never"):
    return f'<disable_collisions link1="{first}" link2="{second}" reason="{reason}"/>'
