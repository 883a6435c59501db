"""Take report.png from the example's page. It needs Chromium.

PYTHONPATH=test .venv/bin/python docs/images/report.py
"""

import io
import tempfile
from pathlib import Path

from PIL import Image

import jte_ros
from support.browser import chromium, opened, settle
from support.places import EXAMPLES

result = jte_ros.compute_program(jte_ros.load_program(EXAMPLES / "tending/program.yaml"))
with tempfile.TemporaryDirectory() as folder, chromium() as browser:
    file = Path(folder, "report.html")
    jte_ros.save_report(result, file)
    with opened(browser, file, width=1120, height=960, device_scale_factor=1.25) as page:
        page.get_by_label("Close-up of Step 5, carry.csv").click()
        page.click("#whole")
        settle(page)
        page.mouse.move(0, 0)
        page.evaluate("scrollTo(0, 0)")
        readout = page.locator("#readout").bounding_box()
        clip = {"x": 20, "y": 0, "width": 1080, "height": readout["y"] + readout["height"]}
        shot = Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip)))
shot.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(
    Path(__file__).with_suffix(".png"), optimize=True
)
