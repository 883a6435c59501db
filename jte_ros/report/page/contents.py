"""What a page tells, in the same form for a pose, a path, a repair and a program."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from jte_ros.errors import InvalidInputError, brief
from jte_ros.model.numbers import non_negative
from jte_ros.model.problem import problem_sources
from jte_ros.model.program import Attach, Detach
from jte_ros.model.robot import Robot, Source
from jte_ros.model.trajectory import trajectory_sources
from jte_ros.program.results import ProgramResult, program_files, program_sources
from jte_ros.proof.question import PathQuestion, Question, files_of, sources_of
from jte_ros.report.picture import Motion
from jte_ros.report.program import move_outcome, verdict
from jte_ros.report.text import repair_facts, severity, shortfall, status_words, summary
from jte_ros.solve.results import (
    RepairResult,
    Result,
    TrajectoryResult,
    question_of,
)


class Row(NamedTuple):
    """A pose, a path, a move, or one of a repair's two paths.

    Attributes:
        answer: With its question.
        name: What the page calls it.
        required: [rad] 0 if nothing is.
        outcome: Whether it passes, or how it fails, in a word or two.
        failure: Why it does not pass; empty if it does.
        step: Its number in a program.
        facts: Labels and words, beside those that every answer has.
        moment: For a pose within a recording, its time [s] and what to say of it.
    """

    answer: Result | TrajectoryResult
    name: str
    required: float
    outcome: str
    failure: str
    step: int | None = None
    facts: Sequence[tuple[str, str]] = ()
    moment: tuple[float, str] | None = None

    @property
    def title(self) -> str:
        """Its name, after any number."""
        return self.name if self.step is None else f"Step {self.step}, {self.name}"

    @property
    def needed(self) -> float:
        """[rad] The tolerance that meets both what is required and any stated accuracy."""
        return max(self.required, self.answer._needed or 0.0)


class Contents(NamedTuple):
    """A whole page.

    Attributes:
        kind: "Pose", "Path", "Repair", "Program" or "Review".
        name: Of the file that it is about, if there is one.
        headline: The verdict in a word or two.
        message: The verdict in a sentence.
        rows: In order.
        decisive: The index of the row that the verdict rests on.
        warnings: About the input.
        sources: The files that describe it.
        files: All that were read, which the page must not replace.
        unfiled: What the `sources` do not describe, as it was made or changed after reading them.
        other_steps: The steps of a program that are no moves, each with its number.
        has_grasps: Whether one of them attaches or detaches an object.
        motions: For a review, the recording and then any plan. All rows lie within them.
    """

    kind: str
    name: str
    headline: str
    message: str
    rows: Sequence[Row]
    decisive: int
    warnings: Sequence[str]
    sources: Sequence[Source]
    files: Collection[Path]
    unfiled: Sequence[str]
    other_steps: Sequence[tuple[int, str]] = ()
    has_grasps: bool = False
    motions: Sequence[Motion] = ()

    @property
    def passes(self) -> bool:
        """Whether all that was asked for is proved."""
        return not self.rows[self.decisive].failure


def contents_of(
    result: Result | TrajectoryResult | ProgramResult, required: float | None
) -> Contents:
    """`required` [rad] is for results that do not know their own."""
    if isinstance(result, ProgramResult):
        if required is not None:
            raise InvalidInputError("a program states what is required itself")
        return _program(result)
    if not isinstance(result, Result | TrajectoryResult):
        raise InvalidInputError(
            f"a report needs a result for a pose, a path, a program or a run, not {brief(result)}"
        )
    if required is None:
        required = result.wanted if isinstance(result, RepairResult) else 0.0
    return _single(result, non_negative(required, "required"))


def unit_of(robot: Robot, joint: str) -> str:
    """Of a joint's values."""
    return "m" if robot.joints[joint].kind == "prismatic" else "rad"


def _single(result: Result | TrajectoryResult, required: float) -> Contents:
    question = question_of(result.before if isinstance(result, RepairResult) else result)
    names = _file_names(question)
    kind = "Pose" if isinstance(result, Result) else "Path"
    name = names.get("the path", names["the problem"])
    unfiled = [what for what in names if not names[what]]
    rows = [_row(result, name or f"the {kind.lower()}", required)]
    if isinstance(result, RepairResult):
        kind, rows = "Repair", [rows[0]._replace(facts=repair_facts(result))]
        if result.changed:
            before = _row(result.before, "Before the repair", required)
            rows = [before, rows[0]._replace(name="After the repair")]
    lack = shortfall(result, required)
    return Contents(
        kind=kind,
        name=name,
        headline="Not enough" if lack else status_words(result).capitalize(),
        message=summary(result) + (f"; but {lack}" if lack else ""),
        rows=rows,
        decisive=len(rows) - 1,
        warnings=result.warnings,
        sources=list(dict.fromkeys(sources_of(question))),
        files=files_of(question),
        unfiled=unfiled,
    )


def _row(answer: Result | TrajectoryResult, name: str, required: float) -> Row:
    lack = shortfall(answer, required)
    failure = lack if answer.certified else answer.message or status_words(answer)
    return Row(answer, name, required, "not enough" if lack else status_words(answer), failure)


def _file_names(question: Question) -> dict[str, str]:
    """Of the problem and of any path; empty for one that is not as it was read."""
    is_own = question.reference is None
    sources = {"the problem": problem_sources(question.layout.problem) if is_own else ()}
    if isinstance(question, PathQuestion):
        sources["the path"] = trajectory_sources(question.trajectory)
    return {what: files[0].name if files else "" for what, files in sources.items()}


def _program(result: ProgramResult) -> Contents:
    rows = []
    for move in result.moves:
        facts = [("start", move.gap.message)] if move.gap else []
        outcome = move_outcome(move)
        rows.append(Row(move, move.name, move.required, outcome, move.failure, move.step, facts))
    # The worst of the moves that fail, or else of all.
    ranks = [(not row.failure, *severity(row.answer)) for row in rows]
    headline, _, message = verdict(result).partition(": ")
    moves, steps = {row.step for row in rows}, enumerate(result.program.steps, 1)
    sources = {"the problem": problem_sources(result.program.problem)}
    for move in result.moves:
        sources[f"the path of step {move.step}"] = trajectory_sources(question_of(move).trajectory)
    return Contents(
        kind="Program",
        name=result.program.name,
        headline=headline.capitalize(),
        message=message,
        rows=rows,
        decisive=ranks.index(min(ranks)),
        warnings=result.warnings,
        sources=program_sources(result.program),
        files=program_files(result.program),
        unfiled=[what for what, files in sources.items() if not files],
        other_steps=[(number, str(step)) for number, step in steps if number not in moves],
        has_grasps=any(isinstance(step, Attach | Detach) for step in result.program.steps),
    )
