"""The release's number. Its source is package.xml, which ROS requires to hold it."""

import re
from pathlib import Path


def version() -> str:
    """Read it from the checkout, from the prefix that colcon installed into, or from pip."""
    package = Path(__file__).absolute().parents[1]
    shares = (prefix / "share/jte_ros" for prefix in package.parents)
    if (number := _declared(package.parent)) is not None:
        return number
    from importlib import metadata  # It is slow to import.

    for installed in metadata.distributions(name="jte_ros", path=[str(package.parent)]):
        return installed.version
    return next(filter(None, map(_declared, shares)), "unknown")


def _declared(folder: Path) -> str | None:
    try:
        text = (folder / "package.xml").read_text(encoding="utf-8")
    except OSError:
        return None
    found = re.search(r"<name>jte_ros</name>\s*<version>(.+?)</version>", text)
    return found[1] if found else None
