"""Each peer runs in a process of its own, as their libraries need not get on with each other."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE
from typing import NamedTuple

Answers = dict[str, tuple[bool, float]]
"""For each check, whether it finds a path free, and its processor time [s]."""

Ask = Callable[[dict[str, object], Sequence[Sequence[float]]], Answers]


class Peer(NamedTuple):
    """A library, its `package` for pip, and what else it `needs`."""

    name: str
    package: str
    needs: str = ""

    @property
    def variable(self) -> str:
        """It names the interpreter that has the library. By default that is this one."""
        return f"JTE_{self.name.upper()}_PYTHON"

    def start(self, **pipes: int) -> subprocess.Popen[str]:
        """Run its script."""
        script = Path(__file__).with_name(f"with_{self.name.lower()}.py")
        python, environment = os.environ.get(self.variable, sys.executable), dict(os.environ)
        if python != sys.executable:  # It must not find our libraries before its own.
            environment.pop("LD_LIBRARY_PATH", None)
            environment.pop("PYTHONPATH", None)
        return subprocess.Popen([python, script], env=environment, text=True, stdin=PIPE, **pipes)

    def skip_message(self) -> str:
        """Why it cannot run, and how to install it. Empty if it can."""
        try:
            process = self.start(stderr=PIPE)
            complaints = process.communicate()[1]
            if not process.returncode:
                return ""
        except OSError as error:
            complaints = str(error)
        cause, folder = complaints.strip().rpartition("\n")[2], f"../{self.name.lower()}-venv"
        return (
            f"SKIPPED: {self.name} cannot run: {cause}\n  To install it: python3 -m venv {folder} "
            f"&& {folder}/bin/pip install {self.package}\n  Then set "
            f"{self.variable}={folder}/bin/python. {self.needs}"
        ).rstrip()


PEERS = (
    Peer("Coal", "pin"),
    Peer("HPP", "hpp-python"),
    Peer(
        "Tesseract",
        "tesseract-robotics-nanobind",
        "It needs the libstdc++ of GCC 13 or later. On an older system, make the environment with "
        "`micromamba create -p FOLDER -c conda-forge python=3.11 pip libstdcxx` instead.",
    ),
)


@contextmanager
def started(peer: Peer) -> Iterator[Ask]:
    """A function that has the peer check some waypoints in a cell."""
    with peer.start(stdout=PIPE) as process:

        def ask(cell: dict[str, object], waypoints: Sequence[Sequence[float]]) -> Answers:
            print(json.dumps([cell, waypoints]), file=process.stdin, flush=True)
            if not (line := process.stdout.readline()):
                raise RuntimeError(f"{peer.name} has failed, as it says above")
            return json.loads(line)

        yield ask
