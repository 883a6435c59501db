"""A program's answer, and what its certificates prove, as text for a terminal and as JSON."""

from collections.abc import Iterator, Mapping
from typing import Any

from jte_ros.errors import listed
from jte_ros.model.margins import in_force, in_words
from jte_ros.model.program import Move, Program, step_label
from jte_ros.program.results import Gap, MoveResult, ProgramResult
from jte_ros.report.formats import (
    factor,
    millimetres,
    millimetres_up,
    printable,
    rounded_down,
    table,
)
from jte_ros.report.json_keys import as_json
from jte_ros.report.text import (
    INCOMPLETE,
    collision_rows,
    place_facts,
    safety_words,
    severity,
    status_words,
)
from jte_ros.solve.results import Status
from jte_ros.verifier.check import Verified

_COLUMNS = (
    *("step", "", "result", "tolerance", "required", "factor"),
    *("tool strays", "clearance", "limited by"),
)


def program_as_text(result: ProgramResult) -> str:
    """What is assumed and what fails, then a row for each step, and the verdict last."""
    notes = [*_margin_notes(result.program), *_gap_notes(result)]
    notes += [("warning", warning) for warning in result.warnings]
    blocks = [
        table(notes),
        *(_failure_lines(move) for move in result.moves if move.failure),
        _tightest_lines(result),
        table(_step_rows(result)),
        [verdict(result)],
    ]
    return "\n\n".join("\n".join(map(printable, lines)) for lines in blocks if lines)


def verdict(result: ProgramResult) -> str:
    """The answer in one line."""
    if not result.meets_required:
        return f"failed: {result.message}"
    tightest = _tightest(result)
    if tightest.safety_factor is None:
        line = f"passed: {result.message}, with at least {rounded_down(tightest.tolerance)} rad"
    else:
        line = f"passed: {result.message}; {safety_words(tightest)}"
    if steps := [str(move.step) for move in result.moves if move.gap]:
        where = (
            f"the gaps before steps {listed(steps)}"
            if steps[1:]
            else f"the gap before step {steps[0]}"
        )
        line += f"; but only what is required is proved over {where}"
    return line


def move_outcome(move: MoveResult) -> str:
    """Whether a move passes, or how it fails, in a word or two."""
    if not move.certified:
        return status_words(move)
    if move.gap and not move.gap.proved:
        return "does not join"
    return "passes" if move.meets_required else "not enough"


def program_as_json(result: ProgramResult) -> dict[str, Any]:
    """The keys that `jte program --json` prints."""
    tightest = _tightest(result)
    return {
        "status": tightest.status.value,
        "message": result.message,
        "meets_required": result.meets_required,
        "tolerance": tightest.tolerance,
        "safety_factor": tightest.safety_factor,
        "seconds": result.seconds,
        "warnings": result.warnings,
        "moves": [_move_as_json(move) for move in result.moves],
    }


def refusal_as_json(cause: str) -> dict[str, Any]:
    """The same keys, for a program that could not be used."""
    return {
        "status": Status.INVALID.value,
        "message": cause,
        "meets_required": False,
        "tolerance": 0.0,
        "safety_factor": None,
        "seconds": 0.0,
        "warnings": [],
        "moves": [],
    }


def proofs_as_text(proofs: Mapping[str, Verified], compared: str) -> str:
    """What `verify_program` found, for the program in the file `compared`."""
    rows = [
        (name, rounded_down(proof.tolerance), str(proof.pairs), proof.digest[:16])
        for name, proof in proofs.items()
    ]
    lines = [
        f"verified: these certificates prove all that {compared} requires",
        *table([("certificate", "tolerance", "pairs", "statement"), *rows]),
    ]
    return "\n".join(map(printable, lines))


def _tightest(result: ProgramResult) -> MoveResult:
    return min(result.moves, key=severity)


def _step_rows(result: ProgramResult) -> list[list[str]]:
    """With a header. A column that no move fills is left out."""
    moves = {move.step: _cells(move) for move in result.moves}
    rows = [
        {"step": str(number), "": str(step), **moves.get(number, {})}
        for number, step in enumerate(result.program.steps, 1)
    ]
    columns = [column for column in _COLUMNS if any(column in row for row in rows)]
    return [columns, *([row.get(column, "") for column in columns] for row in rows)]


def _cells(move: MoveResult) -> dict[str, str]:
    cells, place = {"result": move_outcome(move)}, move.tightest_place
    if move.required:
        cells["required"] = f"{move.required:g}"
    if move.certified:
        cells["tolerance"] = rounded_down(move.tolerance)
        if move.safety_factor is not None:
            cells["factor"] = factor(move.safety_factor)
    if place and place.tool_stray is not None:
        cells["tool strays"] = millimetres_up(place.tool_stray)
    if place and place.clearance is not None:
        cells["clearance"] = millimetres(place.clearance)
    if move.limiting:
        cells["limited by"] = " against ".join(move.limiting)
    return cells


def _tightest_lines(result: ProgramResult) -> list[str]:
    """Where a program that passes has the least room, with the points and the tool by name."""
    move = _tightest(result)
    if not (result.meets_required and move.limiting):
        return []
    return table([("tightest", step_label(move.step, move.name)), *place_facts(move)])


def _failure_lines(move: MoveResult) -> list[str]:
    lines = [f"{step_label(move.step, move.name)}: {move.failure}"]
    is_incomplete = move.collisions and not move.collisions_complete
    return [*lines, *table(collision_rows(move)), *([f"  ({INCOMPLETE})"] if is_incomplete else [])]


def _margin_notes(program: Program) -> Iterator[tuple[str, str]]:
    """Each margin by pair, and where it holds. A contact that is allowed must not go unsaid."""
    for entry in in_force(program.problem.margins):
        yield "margin", f"{'/'.join(entry.between)} {in_words(entry.margin)}"
    steps: dict[str, list[str]] = {}
    for number, step in enumerate(program.steps, 1):
        for entry in in_force(step.margins) if isinstance(step, Move) else ():
            words = f"{'/'.join(entry.between)} {in_words(entry.margin)}"
            steps.setdefault(words, []).append(str(number))
    for words, numbers in steps.items():
        yield "margin", f"{words} in step{'s' * (len(numbers) > 1)} {listed(numbers, most=10)}"


def _gap_notes(result: ProgramResult) -> Iterator[tuple[str, str]]:
    for move in result.moves:
        if move.gap and move.gap.proved:
            yield "gap", f"step {move.step}: {move.gap.message}"


def _move_as_json(move: MoveResult) -> dict[str, Any]:
    keys = ("required", "meets_required", "failure")
    own = {key: getattr(move, key) for key in keys} | {"gap": move.gap and _gap_as_json(move.gap)}
    return {"step": move.step, "name": move.name} | as_json(move) | own


def _gap_as_json(gap: Gap) -> dict[str, Any]:
    keys = ("proved", "message", "joint", "distance", "lower", "upper")
    return {key: getattr(gap, key) for key in keys}
