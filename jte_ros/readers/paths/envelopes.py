"""What actions and services put around a trajectory or a controller's state."""

from typing import Any

from jte_ros.errors import InvalidInputError
from jte_ros.readers.paths import fields

_AROUND = ("header", "goal_id", "status")
_CONTENTS = ("goal", "result", "feedback", "response", "motion_plan_response")
_SYNONYMS = {
    "planned_trajectory": "trajectory",  # MoveGroup
    "planned_trajectories": "trajectory",  # MoveGroupSequence
    "sequence_start": "trajectory_start",
    "solution": "trajectory",  # GetCartesianPath
    "start_state": "trajectory_start",
}


def unwrapped(value: Any) -> dict[str, Any]:
    """The message within, whose own fields are the very same objects.

    Its path is under `trajectory` and its start under `trajectory_start`, whatever it calls them.
    """
    message = fields.mapping(value)
    while len(keys := [key for key in message if key not in _AROUND]) == 1 and keys[0] in _CONTENTS:
        message = fields.mapping(message[keys[0]])
    if message.keys().isdisjoint(_SYNONYMS):
        return message
    renamed = {_SYNONYMS.get(key, key): item for key, item in message.items()}
    if len(renamed) < len(message):
        raise InvalidInputError(
            f"it has two trajectories or two starts, among {', '.join(message)}"
        )
    return renamed
