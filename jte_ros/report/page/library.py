"""plotly.js, which draws the page. It is read from the installed package, and inlined."""

from jte_ros.errors import InvalidInputError


def require_plotly() -> str:
    """The source of plotly.js. If there is none, the error says how to install it."""
    try:
        from plotly.offline import get_plotlyjs  # Only a report needs it.

        return get_plotlyjs()
    except (ImportError, OSError) as error:
        raise InvalidInputError(
            f"a report is drawn with plotly ({error}): pip install plotly"
        ) from None
