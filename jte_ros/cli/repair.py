"""`jte repair`: its files, its report and its exit status."""

import json
from argparse import Namespace

from jte_ros.certificates.save import save_certificate
from jte_ros.cli.file_repair import FileRepair
from jte_ros.errors import JteError
from jte_ros.readers.problem_file import load_problem
from jte_ros.readers.syntax.text import files_read
from jte_ros.report import text
from jte_ros.report.json_keys import as_json
from jte_ros.solve.results import RepairResult, Status, TrajectoryResult, with_warnings
from jte_ros.writers.staging import check_outputs, staged


def run(options: Namespace) -> int:
    """Returns 0 if what is required is proved and written, 1 if less, and 2 for invalid input."""
    try:
        result = _repair_and_save(options)
    except JteError as error:
        invalid = TrajectoryResult(status=Status.INVALID, message=str(error), method=options.method)
        line = {"file": str(options.path), "output": None} | as_json(invalid)
        print(json.dumps(line) if options.json else text.as_text(invalid))
        return 2
    required = result.wanted if options.require is None else options.require
    passes = result.certified and result.tolerance >= required
    output = str(options.output) if result.certified else None
    if options.json:
        line = {"file": str(options.path), "output": output} | as_json(result)
        print(json.dumps(line | {"required": required, "meets_required": passes}))
    else:
        print(text.repair_as_text(result, output))
        if result.certified and not passes:
            print(f"\nnot enough: {required:g} rad is required; the best path was written")
    return int(not passes)


def _repair_and_save(options: Namespace) -> RepairResult:
    """The path is put in place last, so that an error leaves its file as it was."""
    with files_read() as inputs:
        problem = load_problem(options.problem)
    check_outputs([options.output, options.certificate, options.plot], inputs)
    check_outputs([options.certificate, options.plot], [options.path])
    repair = FileRepair(problem, options.path, options)
    result, data = repair.run()
    if options.plot:
        from jte_ros.report.plots.repair import plot_repair  # Matplotlib is slow to import.

        plot_repair(result, options.plot)
    if data is None:
        files = [file for file in (options.output, options.certificate) if file]
        unwritten = [f"nothing is proved, so {file} was not written" for file in files]
        return with_warnings(result, *unwritten)
    with staged(options.output) as draft:
        draft.write_bytes(data)
        if options.certificate:
            save_certificate(result, options.certificate)
    return result
