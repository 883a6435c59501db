"""Replacing a file in one step, so that it is never half written."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from jte_ros.errors import InvalidInputError


def require_writable(path: Path) -> None:
    """Refuse a place where no file can be put, before any work is spent on it."""
    with _refusing(path):
        target = Path(os.path.realpath(path))
        if path.exists() and not path.is_file():
            raise OSError("it is not a regular file")
        if not target.parent.is_dir():
            raise OSError("there is no such folder")
        if not all(os.access(p, os.W_OK) for p in (target.parent, target) if p.exists()):
            raise OSError("permission denied")


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of `path` only if the block ends without an error.

    A link is followed, and a file that is replaced keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    with _refusing(path), TemporaryDirectory(prefix=".jte-", dir=target.parent) as folder:
        draft = Path(folder) / target.name
        yield draft
        with draft.open("ab") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InvalidInputError(f"{path}: cannot be written: {error.strerror or error}") from None
