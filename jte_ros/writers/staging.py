"""Writing outputs so that no file is lost: none is ever half written, and no input is replaced."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jte_ros.errors import InvalidInputError


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path] = ()) -> None:
    """Refuse outputs that cannot be written, or that would replace an input or each other.

    Links are followed. An output that is None was not asked for.
    """
    wanted = [output for output in outputs if output is not None]
    for output in wanted:
        require_writable(output)
    files = [(output, _identity(output)) for output in wanted if not output.is_char_device()]
    sources = set(map(_identity, inputs)) if files else set()
    for output, identity in files:
        if identity in sources:
            raise InvalidInputError(f"{output} is an input; it is not written over")
    named: dict[object, Path] = {}
    for output, identity in files:
        if identity in named:
            raise InvalidInputError(f"{named[identity]} is named for two outputs")
        named[identity] = output


def require_writable(path: Path) -> None:
    """Refuse a place where no file can be put, before any work is spent on it."""
    with _refusing(path):
        if path.is_dir():
            raise OSError("it is not a regular file")
        if _is_stream(path):
            return
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise OSError("there is no such folder")
        if not all(os.access(p, os.W_OK) for p in (target.parent, target) if p.exists()):
            raise OSError("permission denied")


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of `path` only if the block ends without an error.

    A link is followed, and a file that is replaced keeps its permissions. A pipe, a device or the
    standard output is not replaced, but gets the bytes at the end.
    """
    from tempfile import TemporaryDirectory  # Most runs write nothing, and need not wait for it.

    require_writable(path)
    is_stream, target = _is_stream(path), Path(os.path.realpath(path))
    beside = None if is_stream else target.parent
    with _refusing(path), TemporaryDirectory(prefix=".jte-", dir=beside) as folder:
        draft = Path(folder) / path.name
        yield draft
        if is_stream:
            _send(draft, path)
        else:
            _move(draft, target)


@contextmanager
def output_folder(folder: Path) -> Iterator[None]:
    """Make a folder if it is not there, and take it away again if nothing was put in it."""
    is_new = not os.path.isdir(folder)  # noqa: PTH112 (Path's raises for a name that is too long)
    if is_new:
        with _refusing(folder):
            if folder.exists():
                raise OSError("it is not a folder")
            folder.mkdir()
    try:
        yield
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def _move(draft: Path, target: Path) -> None:
    with draft.open("ab") as file:
        os.fsync(file.fileno())
    if target.exists():
        draft.chmod(stat.S_IMODE(target.stat().st_mode))
    draft.replace(target)


def _send(draft: Path, stream: Path) -> None:
    """Opened anew, a redirected standard output would be written over by what is printed next."""
    descriptor = _standard_descriptor(stream)
    if descriptor and sys.stdout:
        sys.stdout.flush()
    with open(descriptor or stream, "wb", closefd=not descriptor) as file:
        file.write(draft.read_bytes())


def _is_stream(path: Path) -> bool:
    """Whether a path is a pipe or a device, or stands for a file that is open already."""
    if not path.exists():
        return False
    is_descriptor = os.path.realpath(path.parent) == os.path.realpath("/dev/fd")
    return not path.is_file() or is_descriptor or _standard_descriptor(path) is not None


def _standard_descriptor(path: Path) -> int | None:
    """1 or 2, if the standard output or the standard error goes to `path`."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def _identity(path: Path) -> object:
    """A value that two paths share only if they lead to the same file."""
    try:
        status = path.stat()
    except OSError:  # It does not exist yet.
        return os.path.realpath(path)
    except ValueError:  # No file can have such a name.
        return object()
    return status.st_dev, status.st_ino


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InvalidInputError(f"{path}: cannot be written: {error.strerror or error}") from None
