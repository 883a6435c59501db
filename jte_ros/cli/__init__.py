"""The `jte` command."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from jte_ros.cli.arguments import parser
from jte_ros.errors import InvalidInputError
from jte_ros.writers.report import printable


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0 when all is certified, 1 when not, and 2 for invalid input."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    atexit.register(gc.freeze)  # Spares the exit a search for garbage among all modules.
    if hasattr(sys.stdout, "reconfigure"):  # A console's code page may lack a name's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    # The node's arguments are ROS's to parse.
    split = 1 if words[:1] == ["node"] and not {"-h", "--help"} & set(words) else len(words)
    options = parser().parse_args(words[:split])
    options.ros_arguments = words[split:]
    try:
        return options.run(options)
    except InvalidInputError as error:
        print(printable(f"jte: {error}"), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # The reader has gone; keep the last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
