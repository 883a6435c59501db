"""Other checks of a path beside ours: Coal's samples, HPP's validation and Tesseract's casts.

`cells` writes what they all read. Each `with_*.py` is a script for an interpreter that has its
library, and needs nothing of ours but `serving`. `processes` talks to them, and `table` compares.
"""

from benchmark.peers.table import run

__all__ = ["run"]
