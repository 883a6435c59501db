"""What `ros2 topic echo --csv` prints: a row for each message, and no header.

A row is the stamp's two parts, the frame, the joints' names and then all arrays in turn. An empty
array is one empty cell. So the number of names tells where each array ends.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from jte_ros.errors import InvalidInputError, about, brief
from jte_ros.readers.paths import fields
from jte_ros.readers.paths.columns import ColumnRole, Vocabulary
from jte_ros.readers.paths.echo import LOST, LOST_WARNING
from jte_ros.readers.paths.header import TITLE_LINES
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.readers.recordings.samples import Samples
from jte_ros.readers.recordings.states import CONTROLLER_WARNING
from jte_ros.readers.syntax.stream import numbered
from jte_ros.readers.syntax.text import is_number

_ROW = re.compile(
    r" *\"?[\d.]{1,12}\"? *([,;\t|]) *\"?[\d.]{1,12}\"? *\1[^,;\t|]*\1 *\"?[^-+.\d\" ]"
)
_NAME = re.compile(r"(?!n/?a$)[^\W\d][\w./:-]*|/[\w./:-]+", re.I)
_NUMERIC = re.compile(r"[ \"#]*[-+.]?\d")
_POINT = ("positions", "velocities", "accelerations", "effort")
_HEADER_WORD = re.compile(r"(\b|_)(pos|position|angle|value|q)(\b|_)", re.I)


def delimiter_of(head: str, vocabulary: Vocabulary) -> str:
    """What separates the cells; or nothing, if the text is no such printout."""
    for line in LOST.sub("", head[: 1 << 16]).split("\n", TITLE_LINES)[:TITLE_LINES]:
        if row := _ROW.match(line):
            return row[1]
        cells = [cell.strip(' "#') for cell in re.split(r"[,;\t|]", line)]
        is_header = any(vocabulary.column(cell).role is ColumnRole.POSITION for cell in cells)
        if _NUMERIC.match(line) or is_header or (len(cells) > 2 and _HEADER_WORD.search(line)):
            break
    return ""


def read_rows(blocks: Iterable[str], delimiter: str, samples: Samples) -> Iterator[Any]:
    """Add the rows that are samples, and yield those that are trajectories, as messages."""
    has_begun, names = False, ["", ""]
    for start, block in numbered(blocks):
        if LOST.search(block):
            samples.warnings.append(LOST_WARNING)
            block = LOST.sub("\n\n", block)
        if delimiter != ",":
            block = block.replace(",", ".")
        is_plain = not any(mark in block for mark in '" \u2212\u00a0')
        for number, line in enumerate(block.split("\n"), start):
            cells = line.split(delimiter)
            if not is_plain:
                cells = [cell.strip().strip('"') for cell in cells]
            if not (cells[0].isdigit() and len(cells) > 4):
                if _NUMERIC.match(line) and line.lstrip().startswith("#"):
                    samples.warnings.append("rows that start with # are skipped as comments")
                elif _NUMERIC.match(line) or (has_begun and any(cells) and _is_data(line)):
                    raise InvalidInputError(f"line {number} is no row of `ros2 topic echo --csv`")
                continue
            has_begun, end = True, 3 + len(names)
            if cells[3:end] != names or not _is_value(cells[end : end + 1]):
                end = next((k for k in range(3, len(cells)) if _is_value(cells[k : k + 1])), 3)
                names = cells[3:end]
                for name in (name for name in names if not _NAME.fullmatch(name)):
                    raise InvalidInputError(f"line {number}: {_fault_in(name)}")
            try:
                if message := _read(cells, names, samples):
                    yield message
            except InvalidInputError:  # Quicker than entering `about` for each line.
                with about(f"line {number}"):
                    raise


def _is_data(line: str) -> bool:
    return not line.lstrip().startswith(("#", "---"))


def _fault_in(cell: str) -> str:
    if cell == "..." or cell.startswith("<"):
        return "an array is cut short; save it again with `ros2 topic echo --csv --full-length`"
    return f"{brief(cell)} is neither a joint's name nor a number"


def _is_value(cells: list[str]) -> bool:
    return bool(cells) and (not cells[0] or is_number(cells[0]))


def _read(cells: list[str], names: list[str], samples: Samples) -> Any:
    if "..." in cells:
        raise InvalidInputError(_fault_in("..."))
    if not (names and (cells[0] + cells[1]).isascii() and cells[1].isdigit()):
        raise InvalidInputError("it must start with a stamp in two cells, a frame and the joints")
    count, first = len(names), 3 + len(names)
    stamp = int(cells[0][:20]) * NANOSECONDS + int(cells[1][:20])
    (positions, velocities, _), end = _arrays(cells, first, count, 3)
    if not any(cells[end:]):
        if end > len(cells):
            raise InvalidInputError("it is cut short")
        samples.add(tuple(names), stamp, _numbers(positions), _numbers(velocities))
        return None
    points, end, is_state = list[dict[str, Any]](), first, _ends_a_controller_state(cells)
    while not (is_state and len(points) == 2) and (point := _point(cells, end, count)):
        points.append(point[0])
        end = point[1]
    if not (is_state or any(cells[end:])):
        return {"joint_names": names, "points": points}
    if len(points) < 2 or not is_state:
        raise InvalidInputError(
            "it is cut short, or is no JointState, JointTrajectory or state of a controller "
            "that `ros2 topic echo --csv` printed"
        )
    if not samples.count:
        samples.warnings.append(CONTROLLER_WARNING)
    positions, velocities = points[1]["positions"], points[1]["velocities"]
    samples.add(tuple(names), stamp, _numbers(positions), _numbers(velocities))
    return None


def _arrays(cells: list[str], start: int, count: int, arrays: int) -> tuple[list[list[str]], int]:
    """So many arrays that each have `count` values or none, and where they end."""
    found = []
    for _ in range(arrays):
        values = cells[start : start + count] if start < len(cells) and cells[start] else []
        if values and (len(values) < count or not all(values)):
            return [[]] * arrays, 0
        found.append(values)
        start += len(values) or 1
    return found, start


def _point(cells: list[str], start: int, count: int) -> tuple[dict[str, Any], int] | None:
    arrays, end = _arrays(cells, start, count, len(_POINT))
    time = cells[end : end + 2]
    if not (arrays[0] and len(time) == 2 and all(map(str.isdigit, time))):
        return None
    message = dict(zip(_POINT, arrays)) | {"time_from_start": dict(zip(("sec", "nanosec"), time))}
    return message, end + 2


def _ends_a_controller_state(cells: list[str]) -> bool:
    """No multi-DOF joints, three or more empty points of theirs, and perhaps a speed's scale."""
    return re.search(r",,0,0,0,0,0,0(,0)*(,[^,]+)?$", ",".join(cells).rstrip(",")[-99:]) is not None


def _numbers(cells: list[str]) -> list[float]:
    return fields.numbers(cells, "a joint's value")
