"""A program: moves, and between them the steps that change what is in the cell."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from jte_ros import limits
from jte_ros.errors import InvalidInputError, brief
from jte_ros.model.margins import Margin
from jte_ros.model.numbers import non_negative, store
from jte_ros.model.ownership import own_items, own_names
from jte_ros.model.problem import Attachment, Obstacle, Problem, Provenance
from jte_ros.model.trajectory import Trajectory, trajectory_sources


@dataclass(frozen=True, eq=False)
class Move:
    """A path. The joints that it omits stay where the last move left them.

    Attributes:
        trajectory: The path.
        name: What answers call it; by default the name of the path's file.
        required: [rad] the tolerance that it must have; by default the program's.
        margins: For this move alone. They are added to the problem's, and replace those of the
            same names.
    """

    trajectory: Trajectory
    name: str = ""
    required: float | None = None
    margins: Sequence[Margin] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.trajectory, Trajectory):
            raise InvalidInputError(f"a move needs a Trajectory, not {brief(self.trajectory)}")
        if self.required is not None:
            store(self, required=non_negative(self.required, "required"))
        store(self, margins=own_items(self.margins, "margins", Margin))
        if not _name(self.name, "a move's name"):
            files = trajectory_sources(self.trajectory)
            store(self, name=files[0].name if files else "move")

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Attach:
    """From here on, `link` carries all shapes of the object `id`, from where they are now.

    The object is not checked against its `touch_links`.
    """

    id: str
    link: str
    touch_links: Collection[str] = ()

    def __post_init__(self) -> None:
        _name(self.id, "the object to attach")
        _name(self.link, "the link")
        store(self, touch_links=tuple(own_names(self.touch_links, "touch_links")))

    def __str__(self) -> str:
        return f"attach {self.id} to {self.link}"


@dataclass(frozen=True)
class Detach:
    """The carried object `id` becomes an obstacle, where it is now."""

    id: str

    def __post_init__(self) -> None:
        _name(self.id, "the object to detach")

    def __str__(self) -> str:
        return f"detach {self.id}"


@dataclass(frozen=True, eq=False)
class Add:
    """New obstacles or carried objects, whose ids are not in use. Several may share an id."""

    objects: Sequence[Obstacle | Attachment]

    def __post_init__(self) -> None:
        store(self, objects=own_items(self.objects, "the objects to add"))
        if not self.objects:
            raise InvalidInputError("there is no object to add")
        for item in self.objects:
            if not isinstance(item, Obstacle | Attachment):
                raise InvalidInputError(f"add an Obstacle or an Attachment, not {brief(item)}")

    def __str__(self) -> str:
        return "add " + ", ".join(dict.fromkeys(item.id for item in self.objects))


@dataclass(frozen=True)
class Remove:
    """The object `id` leaves the cell, whether it is carried or not."""

    id: str

    def __post_init__(self) -> None:
        _name(self.id, "the object to remove")

    def __str__(self) -> str:
        return f"remove {self.id}"


Step = Move | Attach | Detach | Add | Remove


@dataclass(frozen=True, eq=False)
class Program:
    """Steps that a robot takes in its cell, one after the other.

    Attributes:
        problem: The cell before the first step.
        steps: At least one of them is a move. Messages count them from 1.
        required: [rad] the tolerance that a move must have, unless it states its own.
        name: What reports call it.
    """

    problem: Problem
    steps: Sequence[Step]
    required: float = 0.0
    name: str = "program"
    _provenance: Provenance = field(default_factory=Provenance, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.problem, Problem):
            raise InvalidInputError(f"a program needs a Problem, not {brief(self.problem)}")
        _name(self.name, "a program's name")
        store(self, steps=tuple(own_items(self.steps, "steps")))
        store(self, required=non_negative(self.required, "required"))
        limits.require_at_most(len(self.steps), limits.STEPS, "steps")
        for number, step in enumerate(self.steps, 1):
            if not isinstance(step, Move | Attach | Detach | Add | Remove):
                raise InvalidInputError(
                    f"step {number} must be Move, Attach, Detach, Add or Remove, not {brief(step)}"
                )
        if not any(isinstance(step, Move) for step in self.steps):
            raise InvalidInputError("a program needs at least one move")


def step_label(number: int, step: object) -> str:
    """How messages name a step, such as "step 3 (lift.csv)"."""
    return f"step {number} ({step})"


def _name(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InvalidInputError(f"{what} must be a name, not {brief(value)}")
    return value
