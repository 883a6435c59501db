"""Finding the files that a URDF or a problem names."""

import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote
from urllib.request import url2pathname

from jte_ros.errors import InvalidInputError, brief

DATA = Path(__file__).parents[1] / "data"
"""The bundled robot, and the paper's cases."""


def locate(name: str, folder: Path, package_paths: Sequence[Path]) -> Path:
    """Resolve a `package://` or `file://` address, or a path relative to `folder`."""
    name = name.strip()
    if name.startswith("package://"):
        package, _, rest = name.removeprefix("package://").lstrip("/").partition("/")
        folder = find_package(package, package_paths)
        spellings = [rest, unquote(rest)]
    elif name.startswith("file://"):
        rest = name.removeprefix("file://").removeprefix("localhost")
        spellings = [rest, url2pathname(rest)]
    elif "://" in name:
        raise InvalidInputError(f"{brief(name)}: only package://, file:// and paths are read")
    else:
        spellings = [name, name.replace("\\", "/"), os.path.expanduser(name)]  # noqa: PTH111
    paths = [folder / spelling for spelling in spellings]
    return next(filter(os.path.exists, paths), paths[0])


def find_package(package: str, package_paths: Sequence[Path]) -> Path:
    """A package's shared folder, from `package_paths`, the ament index or ROS_PACKAGE_PATH."""
    for candidate in _candidates(package, package_paths):
        if package and os.path.isdir(candidate):  # noqa: PTH112 (Path's raises on long names)
            return candidate
    raise InvalidInputError(
        f"package {brief(package)} is not in package_paths, the ament index or ROS_PACKAGE_PATH"
    )


def _candidates(package: str, package_paths: Sequence[Path]) -> Iterator[Path]:
    yield from _within(package, package_paths)
    for prefix in [*_path_list("AMENT_PREFIX_PATH"), Path(sys.prefix)]:
        if os.path.exists(prefix / "share/ament_index/resource_index/packages" / package):  # noqa: PTH110
            yield prefix / "share" / package
    yield from _within(package, _path_list("ROS_PACKAGE_PATH"))


def _within(package: str, folders: Sequence[Path]) -> Iterator[Path]:
    """A folder may hold the package, be it, or hold a repository that holds it."""
    for folder in folders:
        yield folder / package
        if folder.resolve().name == package:
            yield folder
        yield from (
            m.parent for m in sorted(folder.glob("*/*/package.xml")) if m.parent.name == package
        )


def _path_list(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]
