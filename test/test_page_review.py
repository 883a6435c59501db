"""A review's page, in a real browser."""

import io

import numpy as np
import pytest
import yaml
from matplotlib.image import imread

import jte_ros
from jte_ros import InvalidInputError, Trajectory
from jte_ros.cli import main
from jte_ros.review.compute import review_recording
from support.browser import chromium, drawn, labels, opened, settle, slide
from support.gantry import CUBE, gantry, wall
from support.pages import HOSTILE
from support.places import EXAMPLES
from support.runs import recorded, run_of, without

PLAN = Trajectory(["x", "z"], [[-0.3, 0], [0.45, 0]], [0, 2], [[0, 0], [0, 0]])


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def example(browser, tmp_path_factory):
    file = tmp_path_factory.mktemp("review") / "page.html"
    cell, run, plan = (EXAMPLES / name for name in ("cell.yaml", "graze-run.csv", "graze.csv"))
    assert main([*map(str, ["review", cell, run, "--plan", plan, "--report", file])]) == 0
    with opened(browser, file) as page:
        yield page


def lines(page):
    return page.evaluate("Object.fromEntries(byId('chart').data.map(t => [t.name, t.y]))")


def test_the_page_has_the_figures_the_files_and_advice_that_loads(example):
    assert example.inner_text("h1") == "Clear" and "22.1 mm" in example.inner_text("header")
    assert example.locator("#files tbody td:first-child").all_inner_texts() == [
        *("cell.yaml", "graze-run.csv", "graze.csv", "gp50.urdf")
    ]
    assert "straight line in joint space" in example.inner_text("#assumed")
    assert example.locator("#joints tbody tr").count() == 6
    assert list(yaml.safe_load(example.inner_text("#advice"))) == [
        "accuracy",
        "gate",
        "path_tolerance",
    ]


def test_the_plans_ghost_is_ahead_of_a_late_arm(example):
    def apart():
        body = drawn(example, "body")
        return np.abs(drawn(example, "planned")[-len(body) :] - body).max()

    example.click("#whole")
    slide(example, 0.02)
    assert apart() < 0.001
    slide(example, 0.6)
    assert apart() > 0.05 and "delay 0.29" in example.inner_text("#readout")
    assert np.abs(drawn(example, "plan")[-1] - drawn(example, "track")[-1]).max() < 0.001


def test_the_chart_keeps_the_peaks_and_shows_the_gap(example):
    shown = {name: [y for y in values if y is not None] for name, values in lines(example).items()}
    assert min(shown["nearest"]) == pytest.approx(22.1, abs=0.1) == shown["places"][0]
    assert max(shown["deviation"]) < min(shown["tube"]) < 0.006 < max(shown["error"])
    assert None in lines(example)["nearest"]
    slide(example, 4.94 / 5.58)
    assert "gap: proved clear" in example.inner_text("#readout")


def test_a_close_up_goes_to_the_time_of_its_place(example):
    example.get_by_label("Close-up of nearest").click()
    settle(example)
    assert labels(example) == ["link_6", "table", "22.1 mm"] and drawn(example, "planned") is None
    slider = example.locator("#slider")
    share = int(slider.input_value()) / int(slider.get_attribute("max"))
    assert share == pytest.approx(2.92 / 5.58, abs=0.001)


def test_paper_gets_the_pictures_and_the_chart(example):
    example.emulate_media(media="print")
    try:
        pictures = example.locator("#stills figure > :first-child").all()
        spreads = [imread(io.BytesIO(each.screenshot()))[..., :3].std() for each in pictures]
    finally:
        example.emulate_media(media="null")
    assert len(spreads) == 3 and min(spreads) > 0.05


def test_a_crash_has_a_row_for_each_place_and_names_stay_text(browser, tmp_path):
    robot = gantry(CUBE, '<robot name="test"/>')
    problem = jte_ros.Problem(robot=robot, obstacles=[wall(0.5, name=HOSTILE[0])], margin=0.005)
    run = run_of(PLAN, error=lambda t: np.outer(np.clip(t - 2, 0, 0.2), [0.3, 0]), lags=0.1)
    result = review_recording(problem, without(run, 2.5, 2.9), PLAN, gate={"required": 0.2})
    jte_ros.save_report(result, tmp_path / "page.html")
    with opened(browser, tmp_path / "page.html", width=380, height=700) as page:
        assert page.inner_text("h1") == "Contact" and HOSTILE[0] in page.inner_text("header")
        rows = page.locator("#rows .name").all_inner_texts()
        assert rows == ["First contact", "First too near", "Deepest", "To itself"]
        page.get_by_label("Close-up of deepest").click()
        settle(page)
        assert labels(page) == ["hand", f"{HOSTILE[0][:27]}…", "-10.0 mm"]
        assert "gap: cannot be known" in page.inner_text("#chart-legend")
        slide(page, 1)
        assert page.inner_text("#readout").startswith("At 3.99 s")
        assert page.evaluate("document.documentElement.scrollWidth") <= 380
        assert not page.locator("img[src=x]").count()


def test_a_short_run_in_a_long_recording_fills_the_chart_until_more_is_wanted(browser, tmp_path):
    """Long before the run, the hand passes near the base."""
    problem = jte_ros.Problem(robot=gantry(CUBE, '<robot name="test"/>'), obstacles=[wall(0.5)])
    plan = Trajectory(["x", "z"], [[0.2, 0], [0.45, 0]], [0, 2], [[0, 0], [0, 0]])
    run = run_of(plan, idle=60, error=lambda t: np.outer(np.clip(-50 - t, 0, 5), [-0.04, 0]))
    jte_ros.save_report(review_recording(problem, run, plan), tmp_path / "page.html")
    with opened(browser, tmp_path / "page.html", webgl=False) as page:

        def span():
            return page.evaluate("byId('chart').layout.xaxis.range")

        assert span() == pytest.approx([59.8, 62.2], abs=0.05)
        page.get_by_label("Close-up of to itself").click()
        assert span() == [0, 62.99] and "from base" in page.inner_text("#readout")
        page.click("#only-run")
        assert span()[0] > 59 and page.inner_text("#readout").startswith("At 59.8")


def test_a_page_needs_no_plan_no_obstacle_and_no_webgl(browser, tmp_path):
    result = review_recording(jte_ros.Problem(robot=gantry()), recorded("xz", [0, 0.1], [0] * 4))
    jte_ros.save_report(result, tmp_path / "page.html")
    with opened(browser, tmp_path / "page.html", webgl=False) as page:
        slide(page, 0.5)
        assert page.inner_text("#readout") == "At 0.05 s, about: nothing to measure."
        assert "Advice needs the plan" in page.inner_text("main")
    with pytest.raises(InvalidInputError, match="from the gate's settings"):
        jte_ros.save_report(result, tmp_path / "page.html", required=0.01)
