"""The SRDF that follows from the verdicts."""

from os import PathLike
from pathlib import Path

from jte_ros.model.problem import Problem
from jte_ros.pairs.results import NEVER, PairsResult, says_never
from jte_ros.writers.srdf import SrdfFile
from jte_ros.writers.staging import check_outputs


def save_srdf(result: PairsResult, path: str | PathLike[str]) -> list[str]:
    """Write the robot's SRDF with its disabled pairs put right, or a new one if it has none.

    An entry with the reason "Never" goes unless it was proved. A pair that has a `reason` gets an
    entry, unless the SRDF already disables it or expressly enables it. All else stays.

    Returns:
        Lines that say what was changed, and what could not be kept.

    Raises:
        InvalidInputError: The file cannot be written, or is one of the inputs.
    """
    check_outputs([Path(path)], problem_files(result._problem))
    robot = result._problem.robot
    srdf, changes, added = SrdfFile(robot), [], 0
    for pair in result.pairs:
        names, is_disabled = " and ".join(pair.links), pair.srdf_reason is not None
        if pair.status != NEVER and says_never(pair.srdf_reason or ""):
            srdf.remove(pair.links, says_never)
            if srdf.has_entry("disable_collisions", pair.links):
                changes.append(f"{names} stay disabled, by an entry with another reason")
            elif pair.reason and not srdf.has_entry("enable_collisions", pair.links):
                srdf.disable(pair.links, pair.reason)
                changes.append(f"{names} now have the reason {pair.reason}")
            else:
                srdf.enable(pair.links)
                changes.append(f"{names} are checked again")
        elif pair.reason and not (is_disabled or srdf.has_entry("enable_collisions", pair.links)):
            srdf.disable(pair.links, pair.reason)
            added += 1
    srdf.write(Path(path))
    return [
        *changes,
        f"{added} more {'pair is' if added == 1 else 'pairs are'} disabled",
        *srdf.losses,
    ]


def problem_files(problem: Problem) -> list[Path]:
    """All files that were read for a problem, which no output may replace."""
    return [*problem.robot.files, *problem._provenance.files]
