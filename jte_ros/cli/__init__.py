"""The `jte` command."""

import atexit
import errno
import gc
import os
import sys
from collections.abc import Sequence
from typing import TextIO

from jte_ros.cli.arguments import parser
from jte_ros.errors import InvalidInputError
from jte_ros.report.formats import printable

_FAILED_WRITES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0 when all is certified, 1 when not, and 2 for invalid input."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    atexit.register(gc.freeze)  # The exit is quicker if it does not look for garbage.
    if hasattr(sys.stdout, "reconfigure"):  # A console's code page may lack a name's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            return _run(words)
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except InvalidInputError as error:
        return _refuse(str(error))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # The reader has gone.
        _silence(sys.stdout)
        return 1
    except OSError as error:
        if error.filename or error.errno not in _FAILED_WRITES:
            raise
        _silence(sys.stdout)
        return _refuse(f"the standard output cannot be written: {error.strerror}")


def _run(words: list[str]) -> int:
    # The node's arguments are ROS's to parse.
    split = 1 if words[:1] == ["node"] and not {"-h", "--help"} & set(words) else len(words)
    options = parser().parse_args(words[:split])
    options.ros_arguments = words[split:]
    return options.run(options)


def _refuse(cause: str) -> int:
    try:
        print(printable(f"jte: {cause}"), file=sys.stderr)
    except OSError:  # It may be as full as the standard output.
        _silence(sys.stderr)
    return 2


def _silence(stream: TextIO) -> None:
    """Discard what a stream still holds, or Python would try to flush it again at the exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
