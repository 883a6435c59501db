"""Writing the page."""

import json
import re
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from jte_ros.report.page.library import require_plotly
from jte_ros.solve.results import Result, TrajectoryResult
from jte_ros.writers.staging import check_outputs, staged

if TYPE_CHECKING:
    from jte_ros.program.results import ProgramResult

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("geometry.js", "plots.js", "cell.js", "chart.js", "page.js")


def save_report(
    result: "Result | TrajectoryResult | ProgramResult",
    path: str | PathLike[str],
    *,
    required: float | None = None,
) -> None:
    """Write a result as one HTML file, which opens offline. It need not be certified.

    Args:
        result: For a pose, a path, a repair or a program.
        path: The file to write.
        required: [rad] the tolerance that passes. For a repair, it is by default the one that was
            wanted. A program states its own.

    Raises:
        InvalidInputError: plotly is not installed, or the file cannot be written, or an input was
            read from it. A file that was there is then left as it was.
    """
    # Most runs write no page, and need not wait for these.
    from string import Template

    from jte_ros.report.page import document
    from jte_ros.report.page.assumptions import assumptions
    from jte_ros.report.page.contents import contents_of
    from jte_ros.report.page.scene import Scene

    library, contents = require_plotly(), contents_of(result, required)
    check_outputs([Path(path)], contents.files)
    scene = Scene(contents)
    page = Template(_read(_ASSETS / "page.html")).substitute(
        title=document.title(contents).html,
        verdict=document.verdict(contents).html,
        table=document.rows_table(contents).html,
        drawing_notes=document.drawing_notes(scene.notes).html,
        details=document.details(contents).html,
        assumptions=assumptions(contents).html,
        footer=document.footer().html,
        style=_read(_ASSETS / "page.css"),
        script="\n".join(_read(_ASSETS / name) for name in _SCRIPTS),
        # Within a script, only "<" can begin something that ends it.
        data=json.dumps(scene.data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"),
        library=re.sub(r"<(?=/script|!--)", r"\\x3c", library, flags=re.IGNORECASE),
    )
    with staged(Path(path)) as draft:
        draft.write_text(page, encoding="utf-8")


def _read(file: Path) -> str:
    return file.read_text(encoding="utf-8")
