"""Simulate examples/graze-run.csv, and take review.png from its page. It needs Chromium.

PYTHONPATH=test .venv/bin/python docs/images/review.py
"""

import io
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import jte_ros
from jte_ros.cli import main
from support.browser import chromium, opened, slide
from support.places import EXAMPLES
from support.runs import as_table, run_of, without

cell, plan, states = (EXAMPLES / name for name in ("cell.yaml", "graze.csv", "graze-run.csv"))


def clock(seconds: np.ndarray) -> np.ndarray:
    """The arm falls 0.3 s behind its plan, as under speed scaling."""
    return seconds - np.interp(seconds, [0.5, 2.0], [0, 0.3])


path = jte_ros.load_trajectory(plan, jte_ros.load_problem(cell))
run = run_of(path, idle=0.6, rate=50, clock=clock, lags=[0, 0.015, 0, 0, 0, 0], noise=2e-5)
as_table(without(run, 4.88, 4.99), states, time_digits=2, digits=5)

with tempfile.TemporaryDirectory() as folder, chromium() as browser:
    file = Path(folder, "review.html")
    main(["review", str(cell), str(states), "--plan", str(plan), "--report", str(file)])
    with opened(browser, file, width=1120, height=760, device_scale_factor=1.25) as page:
        slide(page, 0.6)
        page.locator("#slider").blur()
        page.mouse.move(0, 0)
        page.evaluate("scrollTo(0, 0)")
        readout = page.locator("#readout").bounding_box()
        clip = {"x": 20, "y": 0, "width": 1080, "height": readout["y"] + readout["height"]}
        shot = Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip)))
shot.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(
    Path(__file__).with_suffix(".png"), optimize=True
)
