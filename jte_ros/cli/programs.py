"""What `jte program` and `jte verify --program` do. Each returns the exit status."""

import json
import sys
from argparse import Namespace
from contextlib import nullcontext
from dataclasses import replace
from time import perf_counter

from jte_ros.cli.batch import progress_bar
from jte_ros.cli.options import reading_options
from jte_ros.errors import InvalidInputError, JteError, about
from jte_ros.model.program import Move, Program, step_label
from jte_ros.program.certificates import certificate_files, save_certificates, verify_program
from jte_ros.program.compute import compute_program
from jte_ros.program.results import MoveResult, ProgramResult, program_files
from jte_ros.readers.program_file import load_program
from jte_ros.report.claim import claim_as_json
from jte_ros.report.formats import printable
from jte_ros.report.junit import save_junit
from jte_ros.report.page.library import require_plotly
from jte_ros.report.page.save import save_report
from jte_ros.report.program import (
    move_outcome,
    program_as_json,
    program_as_text,
    proofs_as_text,
    refusal_as_json,
)
from jte_ros.solve.settings import Settings
from jte_ros.writers.staging import check_outputs, output_folder

_QUIET_SECONDS = 2.0
"""A run that is over by then leaves no progress in a log."""


def answer(options: Namespace) -> int:
    """`jte program`."""
    file = {"file": str(options.program)}
    try:
        result = _proved_and_saved(options)
    except JteError as error:
        line = json.dumps(file | refusal_as_json(str(error)))
        print(line if options.json else printable(f"invalid: {error}"))
        return 2
    print(json.dumps(file | program_as_json(result)) if options.json else program_as_text(result))
    return int(not result.meets_required)


def verify(options: Namespace) -> int:
    """`jte verify --program`. It leaves errors to its caller."""
    reading = reading_options(options).values()
    if options.problem or options.path or any(reading) or options.curve != "auto":
        raise InvalidInputError("--program names its own problem, paths, curves and units")
    program = load_program(options.program)
    with progress_bar(_move_count(program), "move") as bar:
        proofs = verify_program(
            options.certificate, program, time_budget=options.time_budget, progress=bar.update
        )
    compared = [str(options.program)]
    if options.json:
        claims = [{"file": name} | claim_as_json(proof, compared) for name, proof in proofs.items()]
        least = min(proof.tolerance for name, proof in proofs.items() if "gap" not in name)
        verdict = {"status": "verified", "message": "", "tolerance": least, "compared": compared}
        print(json.dumps(verdict | {"certificates": claims}))
    else:
        print(proofs_as_text(proofs, *compared))
    return 0


def _proved_and_saved(options: Namespace) -> ProgramResult:
    program, folder = load_program(options.program), options.certificates
    if options.report:
        require_plotly()
    with output_folder(folder) if folder else nullcontext():
        certificates = certificate_files(program, folder) if folder else []
        check_outputs([options.junit, options.report, *certificates], program_files(program))
        result = _proved(program, options)
        if folder:
            with progress_bar(len(result.moves), "certificate") as bar:
                save_certificates(result, folder, progress=bar.update)
            result = _with_unwritten(result)
        if options.report:
            save_report(result, options.report)
        if options.junit:  # Last, so that it cannot show a pass for a run that ends in an error.
            save_junit(result, options.junit)
    return result


def _proved(program: Program, options: Namespace) -> ProgramResult:
    """A terminal shows a bar meanwhile. A log gets a line for each move."""
    settings = Settings(options.method, options.precision, options.time_budget)
    started = perf_counter()
    with progress_bar(_move_count(program), "move") as bar, about(options.program):

        def show(move: MoveResult) -> None:
            bar.update()
            if not sys.stderr.isatty() and perf_counter() - started > _QUIET_SECONDS:
                line = f"{step_label(move.step, move.name)}: {move_outcome(move)}"
                print(printable(line), file=sys.stderr, flush=True)

        return compute_program(program, overall=options.overall, progress=show, **vars(settings))


def _with_unwritten(result: ProgramResult) -> ProgramResult:
    unwritten = [
        f"step {move.step}: nothing is proved, so no certificate was written"
        for move in result.moves
        if not move.certified
    ]
    return replace(result, warnings=(*result.warnings, *unwritten))


def _move_count(program: Program) -> int:
    return sum(isinstance(step, Move) for step in program.steps)
