"""A real headless Chromium, which opens only local files, and records what a page does."""

import os
import shutil
from contextlib import contextmanager

import numpy as np
import pytest

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
PATIENCE = 120_000
"""[ms] Drawing without a GPU is slow on a loaded machine."""


@contextmanager
def chromium():
    """Skips where there is none, unless JTE_NEEDS_BROWSER is set, as in CI."""
    names = [os.environ.get("JTE_BROWSER", ""), "chromium", "google-chrome", "chromium-browser"]
    found = next(filter(None, map(shutil.which, names)), None)
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        found = None
    if not found:
        stop = pytest.fail if os.environ.get("JTE_NEEDS_BROWSER") else pytest.skip
        stop("the page's tests need Playwright, and chromium on the PATH or in JTE_BROWSER")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=QUIET + SOFTWARE_WEBGL)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def opened(browser, file, width=1100, height=900, webgl=True, **options):
    """The page, once it is ready. At the end it must have had no error, request or dialog."""
    size, faults = {"width": width, "height": height}, []
    context = browser.new_context(viewport=size, offline=True, **options)
    context.set_default_timeout(PATIENCE)
    page = context.new_page()
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda r: r.url != file.as_uri() and faults.append(r.url[:200]))
    if not webgl:
        page.add_init_script("""
            const original = HTMLCanvasElement.prototype.getContext;
            HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
                return kind.includes("webgl") ? null : original.call(this, kind, ...rest);
            };""")
    try:
        page.goto(file.as_uri())
        assert not faults
        if options.get("java_script_enabled", True):
            page.wait_for_selector("body.ready", state="attached")
            settle(page)
        yield page
    finally:
        context.close()
        assert not faults


def settle(page):
    """Wait until the cell shows the latest view."""
    page.wait_for_selector("#cell:not([aria-busy=true])", state="attached")


def slide(page, share):
    """Put the slider so far along."""
    slider = page.locator("#slider")
    slider.fill(str(round(share * int(slider.get_attribute("max")))))
    settle(page)


def drawn(page, role):
    """The vertices that plotly was given for a role, or None."""
    found = page.evaluate(
        "role => byId('cell').data.filter(t => t.name === role).map(t => [t.x, t.y, t.z])", role
    )
    return np.array(found[0]).T if found else None


def labels(page):
    return page.locator("#cell .annotation-text").all_text_contents()
