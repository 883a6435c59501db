"""Finding the files that a URDF or a problem names, and the packages that hold them."""

import os
import re
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote

from jte_ros import limits
from jte_ros.errors import InvalidInputError, brief
from jte_ros.readers.syntax.text import read_text

DATA = Path(__file__).parents[1] / "data"
"""The bundled robot, and the paper's cases."""

_IGNORE_MARKERS = {"COLCON_IGNORE", "AMENT_IGNORE", "CATKIN_IGNORE"}
_NAME = re.compile(r"<name(?:\s[^<>]*)?>\s*([^<\s]+)\s*</name>")


def locate(name: str, folder: Path, package_paths: Sequence[Path]) -> Path:
    """Resolve a `package://` or `file://` address, or a path relative to `folder`."""
    return Packages(package_paths).locate(name, folder)


class Packages:
    """Finds packages, and searches no folder twice.

    Args:
        paths: The user's folders of packages. After them come the ament index, ROS_PACKAGE_PATH,
            and the surroundings of the files that ask.
        near: The folders of those files, the most telling first.
    """

    def __init__(self, paths: Sequence[Path], near: Sequence[Path] = ()) -> None:
        self._paths, self._near = paths, near
        self._found: dict[str, Path | None] = {}
        self._searched: dict[tuple[Path, bool], dict[str, list[Path]]] = {}

    def asked_by(self, file: Path) -> "Packages":
        """A copy that also searches the surroundings of `file`."""
        packages = Packages(self._paths, [Path(os.path.abspath(file)).parent, *self._near])  # noqa: PTH100
        packages._searched = self._searched
        return packages

    def locate(self, name: str, folder: Path) -> Path:
        """Resolve a `package://` or `file://` address, or a path relative to `folder`."""
        name = name.strip()
        if name.startswith("package://"):
            package, _, rest = name.removeprefix("package://").lstrip("/").partition("/")
            folder, rest = self.find(package), rest.lstrip("/")
            spellings = [rest, unquote(rest)]
        elif name.startswith("file://"):
            rest = name.removeprefix("file://").removeprefix("localhost")
            spellings = [rest, unquote(rest)]
            if os.name == "nt":  # A slash stands before the drive's letter.
                spellings.append(unquote(rest).lstrip("/"))
        elif "://" in name:
            raise InvalidInputError(f"{brief(name)}: only package://, file:// and paths are read")
        else:
            spellings = [name, name.replace("\\", "/"), os.path.expanduser(name)]  # noqa: PTH111
        paths = [folder / spelling for spelling in spellings]
        return next(filter(os.path.exists, paths), paths[0])

    def find(self, package: str) -> Path:
        """The folder of a package's shared files."""
        if package not in self._found:
            places = self._places(package) if package else ()
            self._found[package] = next(filter(None, places), None)
        if found := self._found[package]:
            return found
        raise InvalidInputError(
            f"package {brief(package)} is not in package_paths, the ament index or "
            "ROS_PACKAGE_PATH, nor near the file that names it"
        )

    def _places(self, package: str) -> Iterator[Path | None]:
        yield from (self._within(folder, package) for folder in self._paths)
        for prefix in [*_path_list("AMENT_PREFIX_PATH"), Path(sys.prefix)]:
            index = prefix / "share/ament_index/resource_index/packages"
            if _exists(index / package) and _exists(prefix / "share" / package):
                yield prefix / "share" / package
        yield from (self._within(folder, package) for folder in _path_list("ROS_PACKAGE_PATH"))
        for folder in self._near:
            yield from (above for above in _upward(folder) if _package_name(above) == package)
        for folder in self._near:
            yield from (self._named(root, package, deep) for root, deep in _surroundings(folder))
        for folder in self._near:  # A description that was copied without its package.xml.
            namesakes = (f for f in (folder / package, *_upward(folder)) if f.name == package)
            yield from filter(_is_folder, namesakes)

    def _within(self, folder: Path, package: str) -> Path | None:
        """A folder of the package's name counts too, with or without a package.xml."""
        for namesake in (folder / package, folder):
            if _is_folder(namesake) and package in (namesake.name, namesake.resolve().name):
                return self._named(namesake, package) or namesake
        in_repository = (path.parent for path in sorted(folder.glob("*/*/package.xml")))
        by_name = next((f for f in in_repository if f.name == package), None)
        return self._named(folder, package) or by_name

    def _named(self, root: Path, package: str, deep: bool = True) -> Path | None:
        """The one package under `root` whose package.xml has that name."""
        if (root, deep) not in self._searched:
            self._searched[root, deep] = _search(root, deep)
        folders = self._searched[root, deep].get(package, [])
        if len(folders) > 1:
            raise InvalidInputError(
                f"package {brief(package)} is both {folders[0]} and {folders[1]}; "
                "put the one that is meant first in package_paths"
            )
        return folders[0] if folders else None


def _surroundings(folder: Path) -> Iterator[tuple[Path, bool]]:
    """The folders to search for a file in `folder`, nearest first, and whether in depth.

    In depth are its own folder, those that hold its package and its repository, and a `src`. Of
    any other folder above it, only the packages directly within count.
    """
    holders = {
        f.parent for f in _upward(folder) if _exists(f / "package.xml") or _exists(f / ".git")
    }
    for above in _upward(folder):
        near = above == folder or above in holders or above.name == "src"
        yield above, near and above != above.parent


def _search(root: Path, deep: bool) -> dict[str, list[Path]]:
    """The packages at or under a folder, by name.

    As colcon does, this enters no package, no hidden folder and none that is marked as ignored.
    """
    packages: dict[str, list[Path]] = {}
    pending, seen = deque([root]), set[str]()
    while pending and len(seen) < limits.FOLDERS:
        folder = pending.popleft()
        try:
            if (real := os.path.realpath(folder)) in seen:
                continue
            seen.add(real)
            with os.scandir(folder) as listing:
                entries = {entry.name: entry for entry in listing}
            if folder != root and entries.keys() & _IGNORE_MARKERS:
                continue
            if "package.xml" in entries:
                packages.setdefault(_package_name(folder) or folder.name, []).append(folder)
            elif deep or folder == root:
                names = (name for name in sorted(entries) if not name.startswith("."))
                pending += [folder / name for name in names if entries[name].is_dir()]
        except (OSError, ValueError):  # A folder that cannot be listed holds no package for us.
            continue
    return packages


def _package_name(folder: Path) -> str | None:
    try:
        text = read_text(folder / "package.xml")[0]
    except InvalidInputError:
        return None
    found = _NAME.search(re.sub(r"(?s)<!--.*?(-->|\Z)", "", text))
    return found[1] if found else None


def _upward(folder: Path) -> list[Path]:
    return [folder, *folder.parents]


def _path_list(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]


# Path's own methods raise on a name that is too long.
_exists, _is_folder = os.path.exists, os.path.isdir
