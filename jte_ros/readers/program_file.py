"""Program files, in YAML or JSON. docs/programs.md lists the keys."""

from collections.abc import Callable, Collection
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, require_known
from jte_ros.model.numbers import non_negative
from jte_ros.model.problem import Attachment, Obstacle, Problem, Provenance
from jte_ros.model.program import Add, Attach, Detach, Move, Program, Remove, Step, step_label
from jte_ros.model.reference import named_reference
from jte_ros.model.shapes import Sphere
from jte_ros.model.trajectory import CURVES
from jte_ros.readers import shape_entries
from jte_ros.readers.margin_entries import read_margins
from jte_ros.readers.notes import Notes
from jte_ros.readers.packages import Packages, locate
from jte_ros.readers.paths.load import load_trajectory
from jte_ros.readers.problem_file import load_problem
from jte_ros.readers.syntax.documents import parse_document
from jte_ros.readers.syntax.text import files_read, read_text
from jte_ros.readers.syntax.values import (
    as_dict,
    as_fields,
    as_list,
    as_number,
    as_text,
    as_texts,
    as_word,
)
from jte_ros.readers.units import DEGREE, angle_unit

VERSION = 1
"""The format of a file that names none."""

_KEYS = ("version", "problem", "required", "curve", "angle_unit", "package_paths", "steps")
_STEP_KEYS = {
    "move": (
        "name",
        "required",
        "margins",
        "curve",
        "angle_unit",
        "topic",
        "from",
        "to",
        "columns",
    ),
    "attach": ("link", "touch_links"),
    "detach": (),
    "add": (),
    "remove": (),
}
"""The key that says what a step does, and the others that may stand beside it."""


def load_program(path: str | PathLike[str]) -> Program:
    """Load a program file, with the problem and the paths that it names.

    Raises:
        InvalidInputError: One of the files is missing or cannot be used. The message names the
            step.
    """
    with about(path), files_read() as files:
        return _Reader(Path(path)).program(files)


class _Reader:
    def __init__(self, path: Path) -> None:
        text, source = read_text(path)
        document = as_dict(parse_document(text))
        _get(document, "version", _check_version)  # A later version may have other keys.
        if "robot" in document and "steps" not in document:
            raise InvalidInputError("this is a problem; a program has the keys problem and steps")
        self._fields = fields = as_fields(document, _KEYS, required=["problem", "steps"])
        self._path, self._notes = path, Notes()
        self._notes.cite(source)
        folders = _get(fields, "package_paths", as_texts, [])
        self._packages = Packages([locate(n, path.parent, []) for n in folders]).asked_by(path)
        self._curve = _get(fields, "curve", _curve, "auto")
        self._unit = _get(fields, "angle_unit", _unit)
        self._problem: Problem = _get(fields, "problem", lambda v: load_problem(self._file(v)))
        # A saved message is read against the joint values so far, and what is carried by then.
        robot, reference = self._problem.robot, self._problem.reference
        with about("the problem's reference"):
            self._pose = dict(named_reference(robot, reference) if len(reference) else {})
        self._carried = {item.id: item.link for item in self._problem.attached}

    def program(self, files: Collection[Path]) -> Program:
        """Read the program. `files` grows as further files are read."""
        required = _get(self._fields, "required", _required, 0.0)
        entries = _get(self._fields, "steps", as_list)
        limits.require_at_most(len(entries), limits.STEPS, "steps")
        steps = []
        for number, entry in enumerate(entries, 1):
            with self._notes.about(_label(number, entry)) as notes:
                steps.append(self._step(entry, notes))
        provenance = Provenance(self._notes.sources, self._notes.warnings, files=files)
        return Program(self._problem, steps, required, self._path.name, provenance)

    def _step(self, entry: Any, notes: Notes) -> Step:
        kind = _kind(as_dict(entry))
        if kind == "add" and isinstance(entry[kind], str):
            raise InvalidInputError("expected an object such as `add: {id: part, sphere: 0.1}`")
        fields = as_fields(entry, (kind, *_STEP_KEYS[kind]), ["link"] * (kind == "attach"))
        if kind == "move":
            return self._move(fields)
        if kind == "add":
            entries = fields[kind] if isinstance(fields[kind], list) else [fields[kind]]
            limits.require_at_most(len(entries), limits.SHAPES, "objects")
            objects = [self._object(item, notes) for item in entries]
            self._carried |= {i.id: i.link for i in objects if isinstance(i, Attachment)}
            return Add(objects)
        name = _get(fields, kind, as_text)
        if kind == "attach":
            self._carried[name] = link = _get(fields, "link", as_text)
            touch_links = _get(fields, "touch_links", as_texts, [])
            return Attach(name, link, touch_links)
        self._carried.pop(name, None)
        return Detach(name) if kind == "detach" else Remove(name)

    def _move(self, fields: dict[str, Any]) -> Move:
        names_only = [Attachment(name, link, Sphere(0)) for name, link in self._carried.items()]
        span = _get(fields, "from", as_number), _get(fields, "to", as_number)
        path = load_trajectory(
            _get(fields, "move", self._file),
            replace(self._problem, reference=self._pose, attached=names_only),
            angle_unit=_get(fields, "angle_unit", _unit, self._unit),
            curve=_get(fields, "curve", _curve, self._curve),
            topic=_get(fields, "topic", as_text),
            span=None if span == (None, None) else span,
            columns=_get(fields, "columns", _columns),
        )
        self._pose.update(zip(path.joint_names, map(float, path.positions[-1])))
        name, required = _get(fields, "name", as_text, ""), _get(fields, "required", _required)
        margins = _get(fields, "margins", read_margins, [])
        return Move(path, name or as_text(fields["move"]), required, margins)

    def _object(self, entry: Any, notes: Notes) -> Obstacle | Attachment:
        needed = ["id", "link"] if "touch_links" in as_dict(entry) else ["id"]
        fields = as_fields(entry, (*shape_entries.KEYS, "link", "touch_links"), needed)
        radians = DEGREE if self._problem._provenance.in_degrees else 1.0
        radians = angle_unit(self._unit) if self._unit else radians
        name = _get(fields, "id", as_text)
        with notes.about(repr(name)) as own:
            placement = shape_entries.read_pose(fields, radians, own)
            if (shape := shape_entries.read_shape(fields, self._file, own)) is None:
                raise InvalidInputError("it is empty")
        if "link" not in fields:
            return Obstacle(name, shape, placement)
        link, touch_links = _get(fields, "link", as_text), _get(fields, "touch_links", as_texts, [])
        return Attachment(name, link, shape, placement, touch_links)

    def _file(self, value: Any) -> Path:
        return self._packages.locate(as_text(value), self._path.parent)


def _get(fields: dict[str, Any], key: str, read: Callable[[Any], Any], default: Any = None) -> Any:
    with about(key):
        return read(fields[key]) if key in fields else default


def _kind(entry: dict[str, Any]) -> str:
    kinds = [kind for kind in _STEP_KEYS if kind in entry]
    if len(kinds) > 1:
        raise InvalidInputError(f"it has both {kinds[0]} and {kinds[1]}; give each a step")
    if not kinds:
        known = [*_STEP_KEYS, *(key for keys in _STEP_KEYS.values() for key in keys)]
        for key in entry:
            require_known("key", key, dict.fromkeys(known))
        raise InvalidInputError(f"a step needs one of the keys {', '.join(_STEP_KEYS)}")
    return kinds[0]


def _label(number: int, entry: Any) -> str:
    """A step as messages call it, as far as that can be told before it is read."""
    for kind in _STEP_KEYS:
        if isinstance(entry, dict) and isinstance(name := entry.get(kind), str):
            return step_label(number, name if kind == "move" else f"{kind} {name}")
    return f"step {number}"


def _check_version(value: Any) -> None:
    if as_number(value) != VERSION:
        raise InvalidInputError(f"this release reads version {VERSION}, not {as_word(value)}")


def _required(value: Any) -> float:
    return non_negative(as_number(value), "the tolerance")


def _curve(value: Any) -> str:
    require_known("curve", curve := as_text(value).lower(), CURVES)
    return curve


def _columns(value: Any) -> dict[str, str | None]:
    return {old: new and as_text(new) for old, new in as_dict(value).items()}


def _unit(value: Any) -> str:
    return "degrees" if angle_unit(as_text(value)) == DEGREE else "radians"
