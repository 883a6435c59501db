"""Writing the page."""

import json
import re
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from jte_ros.errors import InvalidInputError
from jte_ros.report.page.library import require_plotly
from jte_ros.solve.results import Result, TrajectoryResult
from jte_ros.writers.staging import check_outputs, staged

if TYPE_CHECKING:
    from jte_ros.program.results import ProgramResult
    from jte_ros.report.review.results import ReviewResult

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("geometry.js", "plots.js", "cell.js", "chart.js", "recording.js", "page.js")


def save_report(
    result: "Result | TrajectoryResult | ProgramResult | ReviewResult",
    path: str | PathLike[str],
    *,
    required: float | None = None,
) -> None:
    """Write a result as one HTML file, which opens offline. It need not be certified.

    Args:
        result: For a pose, a path, a repair, a program or a review.
        path: The file to write.
        required: [rad] the tolerance that passes. For a repair, it is by default the one that was
            wanted. A program states its own, and a review has the gate's.

    Raises:
        InvalidInputError: plotly is not installed, or the file cannot be written, or an input was
            read from it. A file that was there is then left as it was.
    """
    # Most runs write no page, and need not wait for these.
    from string import Template

    from jte_ros.report.page import document
    from jte_ros.report.page.assumptions import assumptions
    from jte_ros.report.page.contents import contents_of
    from jte_ros.report.page.recording import recording_data, review_contents
    from jte_ros.report.page.review import review_sections
    from jte_ros.report.page.scene import Scene
    from jte_ros.report.review.results import ReviewResult

    library = require_plotly()
    if isinstance(result, ReviewResult):
        if required is not None:
            raise InvalidInputError("a review takes what is required from the gate's settings")
        contents = review_contents(result)
        sections, recording = review_sections(result, contents), recording_data(result, contents)
    else:
        contents, recording = contents_of(result, required), None
        sections = {
            "verdict": document.verdict(contents),
            "table": document.rows_table(contents),
            "details": document.details(contents),
            "assumptions": assumptions(contents),
        }
    check_outputs([Path(path)], contents.files)
    scene = Scene(contents)
    data = json.dumps(scene.data | {"recording": recording}, separators=(",", ":"), allow_nan=False)
    page = Template(_read(_ASSETS / "page.html")).substitute(
        {name: section.html for name, section in sections.items()},
        title=document.title(contents).html,
        drawing_notes=document.drawing_notes(scene.notes).html,
        footer=document.footer().html,
        style=_read(_ASSETS / "page.css"),
        script="\n".join(_read(_ASSETS / name) for name in _SCRIPTS),
        # Within a script, only "<" can begin something that ends it.
        data=data.replace("<", r"\u003c"),
        library=re.sub(r"<(?=/script|!--)", r"\\x3c", library, flags=re.IGNORECASE),
    )
    with staged(Path(path)) as draft:
        draft.write_text(page, encoding="utf-8")


def _read(file: Path) -> str:
    return file.read_text(encoding="utf-8")
