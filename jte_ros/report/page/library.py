"""plotly.js, which draws the page. It is read from the installed package, and inlined."""

from importlib.util import find_spec
from pathlib import Path

from jte_ros.errors import InvalidInputError


def require_plotly() -> Path:
    """The file of plotly.js. If there is none, the error says how to install it.

    The Python package is not imported, as that is slow and nothing else of it is used.
    """
    spec = find_spec("plotly")
    for folder in (spec and spec.submodule_search_locations) or ():
        if (file := Path(folder, "package_data", "plotly.min.js")).is_file():
            return file
    raise InvalidInputError(
        "a report is drawn with plotly, which is not installed: pip install plotly"
    )
