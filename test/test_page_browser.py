"""Reports in a real browser. `opened` fails a page that logs an error or makes a request."""

import io
import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread

import jte_ros
from jte_ros import Obstacle, Sphere, Trajectory, pose
from jte_ros.cli import main
from support.browser import chromium, drawn, labels, opened, settle, slide
from support.pages import HOSTILE, hostile_program
from support.places import EXAMPLES, SHARED, needs_shared
from support.problems import joint_xml, link_xml, robot_xml


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def example_file(browser, tmp_path_factory):
    file = tmp_path_factory.mktemp("example") / "page.html"
    assert main(["program", str(EXAMPLES / "tending/program.yaml"), "--report", str(file)]) == 0
    return file


@pytest.fixture(scope="module")
def example_page(browser, example_file):
    """Opened once, as WebGL takes long to start without a GPU."""
    with opened(browser, example_file) as page:
        yield page


@pytest.fixture
def example(example_page):
    """At the start of the program, with the whole cell in view."""
    example_page.click("#whole")
    slide(example_page, 0)
    return example_page


@pytest.fixture
def saved(tmp_path):
    def save(result):
        jte_ros.save_report(result, tmp_path / "page.html")
        return tmp_path / "page.html"

    return save


def pixels(page):
    page.mouse.move(0, 0)
    settle(page)
    return imread(io.BytesIO(page.locator("#cell").screenshot()))[..., :3]


def changed(first, second):
    """The share of the pixels that differ visibly."""
    return (np.abs(first - second).max(axis=2) > 0.1).mean()


def is_marked(image):
    """Whether there is much of the body's blue, and of the obstacle's orange."""
    red, _, blue = image.transpose(2, 0, 1)
    return (blue - red > 0.3).mean() > 0.01 and (red - blue > 0.3).mean() > 0.01


def test_the_slider_moves_the_arm_and_the_charts_cursor(example):
    start, cursor = pixels(example), example.locator("#cursor").bounding_box()["x"]
    assert changed(start, pixels(example)) == 0
    slide(example, 0.5)
    assert changed(start, pixels(example)) > 0.01
    assert re.match(r"Step 5, carry.csv at .* rad proved", example.inner_text("#readout"))
    bars = example.locator("#chart .barlayer").bounding_box()
    moved = example.locator("#cursor").bounding_box()["x"] - cursor
    assert cursor == pytest.approx(bars["x"], abs=3)
    assert moved == pytest.approx(bars["width"] / 2, abs=3)

    arm = drawn(example, "arm")
    slide(example, 0.53)  # Within a move, only the vertices are changed.
    assert np.abs(drawn(example, "arm") - arm).max() > 0.05


def test_a_click_on_the_chart_moves_the_slider(example):
    track = example.locator("#cursor-track")
    track.click(position={"x": 0.8 * track.bounding_box()["width"], "y": 50})
    slider = example.locator("#slider")
    assert int(slider.input_value()) == pytest.approx(0.8 * int(slider.get_attribute("max")), abs=2)
    assert "release.csv" in example.inner_text("[aria-current]")


def test_one_click_goes_to_a_close_up_with_the_pair_and_the_ghost(example):
    whole = pixels(example)
    assert drawn(example, "witness") is None
    example.get_by_label("Close-up of Step 6, place.csv").click()
    close = pixels(example)
    assert changed(whole, close) > 0.2 and is_marked(close)
    assert labels(example)[:2] == ["part", "fixture"]
    body, ghost = drawn(example, "body"), drawn(example, "witness")
    assert body[:, 2].min() - ghost[:, 2].min() == pytest.approx(0.002, abs=2e-4)  # Its depth.


def test_it_works_by_keyboard(example):
    keys = example.keyboard
    example.focus("#whole")
    keys.press("Tab")
    keys.press("Enter")
    close = pixels(example)
    assert example.get_attribute("#close-up", "aria-pressed") == "true"
    assert example.inner_text("#readout").startswith("Step 4, lift.csv, at its tightest place")
    keys.press("Tab")
    keys.press("Tab")
    keys.press("ArrowLeft")
    assert changed(close, pixels(example)) > 0.02

    keys.press("Tab")
    keys.press("Space")
    example.wait_for_function("view.time > 0 && !view.isTightest")
    keys.press("Tab")
    keys.press("End")
    assert example.inner_text("#play") == "Play"
    assert example.get_attribute("#slider", "aria-valuetext").startswith("Step 9, home.csv")


def test_a_camera_that_was_dragged_stays_while_the_slider_moves(example):
    def eye():
        return example.evaluate(
            "Object.values(byId('cell')._fullLayout.scene._scene.getCamera().eye)"
        )

    first = eye()
    example.hover("#cell")
    example.mouse.down()
    example.mouse.move(400, example.locator("#cell").bounding_box()["y"] + 200, steps=3)
    example.wait_for_timeout(500)  # The camera eases.
    example.mouse.up()
    dragged = eye()
    for share in (0.5, 0.52):
        slide(example, share)
    assert first != pytest.approx(dragged, abs=0.05) and eye() == pytest.approx(dragged, abs=0.02)


def test_paper_gets_both_pictures_the_chart_and_every_detail(example):
    example.emulate_media(media="print")
    example.evaluate("dispatchEvent(new Event('beforeprint'))")
    try:
        assert not example.locator("button:visible, #cell:visible, details:not([open])").count()
        pictures = example.locator("#stills figure > :first-child").all()
        whole, close, chart = (imread(io.BytesIO(p.screenshot()))[..., :3] for p in pictures)
    finally:
        example.evaluate("dispatchEvent(new Event('afterprint'))")
        example.emulate_media(media="null")
    assert is_marked(close) and not is_marked(whole) and min(whole.std(), chart.std()) > 0.05
    assert example.pdf().count(b"/Subtype /Image") >= 2


def test_names_stay_text_in_a_narrow_window(browser, saved):
    file = saved(jte_ros.compute_program(hostile_program()))
    with opened(browser, file, width=380, height=700) as page:
        assert page.title() == f"Failed: {HOSTILE[0]}"
        page.click("#close-up")
        settle(page)
        assert labels(page)[:2] == ["hand", HOSTILE[1]]
        assert HOSTILE[1] in page.inner_text("#legend") and HOSTILE[2] in page.inner_text(
            "#readout"
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= 380

        page.set_viewport_size({"width": 1000, "height": 700})
        page.locator("#chart .xtick", has_text=HOSTILE[2]).wait_for()
        ticks = page.locator("#chart .xtick").all_text_contents()
        assert ticks == [f"1 {HOSTILE[1]}", f"2 {HOSTILE[2]}"]
        assert not page.locator("b, svg a, tspan[style], img[src=x]").count()


def test_without_webgl_the_chart_and_the_slider_still_work(browser, example_file):
    with opened(browser, example_file, width=380, webgl=False) as page:
        assert "no WebGL" in page.inner_text("#viewer") and page.is_visible("#chart .barlayer")
        slide(page, 1)
        assert page.inner_text("#readout").startswith("Step 9, home.csv")
        assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_without_scripts_the_verdict_and_the_tables_are_there(browser, example_file):
    with opened(browser, example_file, java_script_enabled=False) as page:
        assert page.inner_text("h1") == "Passed" and "carry.csv" in page.inner_text("#rows")
        assert not page.locator("button:visible").count()


def test_the_scripts_move_a_robot_as_the_proof_does(browser, saved):
    """A tree with tilted axes, a slide and a mimic joint, along a cubic path."""
    ball = '<sphere radius="0.05"/>'
    mimic = '<mimic joint="turn" multiplier="-0.5" offset="0.2"/>'
    urdf = robot_xml(
        *(link_xml(name, ball, (0.2, 0.1, 0)) for name in ("base", "a", "b", "c")),
        joint_xml("turn", "base", "a", xyz=(0.1, 0, 0.3), axis=(1, 2, 3)),
        joint_xml("slide", "a", "b", "prismatic", rpy=(0.3, 0.5, 1), axis=(0, 1, 1)),
        joint_xml("twin", "a", "c", xyz=(0, 0.4, 0), axis=(1, 0, -1), more=mimic),
    )
    robot = jte_ros.load_robot(urdf)
    problem = jte_ros.Problem(
        robot=robot, obstacles=[Obstacle("far", Sphere(0.1), pose([9, 0, 0]))]
    )
    path = Trajectory(["turn", "slide"], [[0, 0], [1, 0.2]], [2, 4], [[0, 0], [0, 0]])
    result = jte_ros.compute_trajectory(problem, path, method="bernstein")
    with opened(browser, saved(result), webgl=False) as page:
        frames = page.evaluate("framesOf(data.joints, valuesAt(rows[0].motion, 2.5))")
    share = 3 * 0.25**2 - 2 * 0.25**3
    true = robot.kinematics.frames([share, 0.2 * share])[:, :3]
    assert np.reshape(frames, (-1, 3, 4)) == pytest.approx(true, abs=1e-4)


def test_a_pose_has_a_close_up_and_no_slider(browser, saved):
    problem = replace(jte_ros.load_problem(EXAMPLES / "cell.yaml"), margin=0)
    with opened(browser, saved(jte_ros.compute(problem, method="bernstein"))) as page:
        assert not page.is_visible("#slider") and drawn(page, "box") is not None
        page.click("#close-up")
        settle(page)
        assert labels(page) == ["link_6", "table", "180.9 mm"]


@needs_shared
def test_a_plan_among_meshes(browser, saved):
    problem = jte_ros.load_problem(SHARED / "workloads/panda-mesh_shelves-1.json")
    path = jte_ros.load_trajectory(SHARED / "workloads/panda-mesh_shelves-1.csv", problem)
    file = saved(jte_ros.compute_trajectory(problem, path, method="bernstein"))
    assert file.stat().st_size < 10e6
    with opened(browser, file) as page:
        tightest = pixels(page)
        slide(page, 0)
        assert changed(tightest, pixels(page)) > 0.005
        page.click("#close-up")
        assert is_marked(pixels(page)) and labels(page)[:2] == ["panda_link6", "right_bars"]
