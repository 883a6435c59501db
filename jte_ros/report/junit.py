"""A program's answer as JUnit XML, which CI servers show as a list of tests."""

from os import PathLike
from pathlib import Path

from jte_ros.model.program import step_label
from jte_ros.program.results import ProgramResult, program_files
from jte_ros.report.formats import printable
from jte_ros.report.program import move_outcome, program_as_text
from jte_ros.report.text import as_text
from jte_ros.writers.staging import check_outputs, staged


def save_junit(result: ProgramResult, path: str | PathLike[str]) -> None:
    """Write one test suite, with a test case for each move.

    Raises:
        InvalidInputError: The file cannot be written, or the program was read from it. A file that
            was there is then left as it was.
    """
    from xml.etree.ElementTree import Element, SubElement, indent, tostring  # Few runs need these.

    check_outputs([Path(path)], program_files(result.program))
    # XML cannot hold control characters, however they are escaped, so all names go by `printable`.
    name = printable(result.program.name)
    totals = {
        "name": name,
        "tests": str(len(result.moves)),
        "failures": str(sum(not move.meets_required for move in result.moves)),
        "errors": "0",
        "time": f"{result.seconds:.3f}",
    }
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals, skipped="0")
    for move in result.moves:
        label = printable(step_label(move.step, move.name))
        case = SubElement(suite, "testcase", classname=name, name=label, time=f"{move.seconds:.3f}")
        if cause := printable(move.failure):
            SubElement(case, "failure", type=move_outcome(move), message=cause).text = cause
        SubElement(case, "system-out").text = as_text(move)
    SubElement(suite, "system-out").text = program_as_text(result)
    indent(root)
    with staged(Path(path)) as draft:
        draft.write_bytes(tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")
