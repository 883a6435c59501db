"""What the nonlinear program did, as JSON and as rows of a report."""

from dataclasses import asdict
from typing import Any

from jte_ros.model.nlp import NlpReport


def nlp_as_json(nlp: NlpReport | None) -> dict[str, Any] | None:
    """The value of the key `nlp`."""
    return None if nlp is None else asdict(nlp)


def nlp_facts(nlp: NlpReport | None) -> list[tuple[str, str]]:
    """A label and a text for each row; none if no program ran."""
    if nlp is None:
        return []
    work = f"{_counted(nlp.iterations, 'iteration')} of SLSQP in {_counted(nlp.runs, 'run')}"
    where = "the whole box" if nlp.coverage == 1 else f"{100 * nlp.coverage:.2g}% of the box"
    multipliers = ", ".join(f"{name} {value:.2g}" for name, value in nlp.multipliers.items())
    return [
        ("NLP", f"{work}, over {where}; least minor {nlp.least_minor:.2g}"),
        ("multipliers", multipliers or "none"),
    ]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
