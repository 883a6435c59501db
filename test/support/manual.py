"""The examples in the manual."""

import re
import shlex

from support.places import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def sessions(page):
    """Each `$ command` that is shown with its output, and that output's lines."""
    parts = [part for block in blocks(page, "console") for part in block.split("$ ")[1:]]
    return [(shlex.split(first), rest) for first, *rest in map(str.splitlines, parts)]


def commands(page, start):
    lines = "".join(blocks(page, "bash")).replace("\\\n", "").splitlines()
    return [shlex.split(line, comments=True) for line in lines if line.startswith(start)]
