"""Telling the forms of text apart, and reading each into samples or trajectory messages."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about
from jte_ros.readers import units
from jte_ros.readers.paths.columns import Vocabulary
from jte_ros.readers.paths.echo import SENT_GOAL, holds_messages, printed_messages
from jte_ros.readers.paths.envelopes import unwrapped
from jte_ros.readers.paths.header import Header
from jte_ros.readers.paths.rostopic import Printout, plotted_messages, printout_of, rows_of
from jte_ros.readers.recordings import echo_csv, json_lines
from jte_ros.readers.recordings.samples import Samples
from jte_ros.readers.recordings.states import add_sample, is_sample
from jte_ros.readers.recordings.tables import add_rows
from jte_ros.readers.syntax.stream import numbered

Placed = tuple[str, str, Any]
"""A message, after what errors call it and its topic."""


class Text:
    """A text whose form has been told from its first block. It can be read once.

    Attributes:
        header: The header, if it is a table.
        body: The blocks below that header.
        can_be_rewritten: Whether the writers know its form.
    """

    def __init__(self, blocks: Iterator[str], samples: Samples) -> None:
        head, problem, options = next(blocks, ""), samples.problem, samples.options
        whole, self._samples = chain([head], blocks), samples
        self.header: Header | None = None
        self.body: Iterator[str] = iter(())
        self.can_be_rewritten = False
        self._messages: Iterable[Placed] = ()
        if json_lines.is_json_lines(head):
            if not json_lines.has_rows(head):
                units.require_radians(options.angle_unit)
                self._messages = json_lines.line_messages(whole, samples)
                return
            names, self.body = json_lines.as_table(head, whole)
            self.header = Header(names, problem, options)
            self.header.line = 0
            return
        if printout := printout_of(head):
            messages, self.can_be_rewritten = _plotted(printout, head, blocks), True
        elif holds_messages(head):
            messages = printed_messages(whole, samples.warnings)
            self.can_be_rewritten = not SENT_GOAL.search(head)
        elif delimiter := echo_csv.delimiter_of(head, Vocabulary(problem.robot, options)):
            messages = echo_csv.read_rows(whole, delimiter, samples)
        else:
            self.header, self.can_be_rewritten = Header(head, problem, options), True
            self.body = chain([head[len(self.header.head) + 1 :]], blocks)
            return
        units.require_radians(options.angle_unit)
        options.require_no_topic()
        self._messages = ((f"message {k}", "", message) for k, message in enumerate(messages))

    def read(self, kept: list[Any] | None = None) -> list[Any]:
        """Add its samples, and return its trajectory messages. All messages go into `kept`."""
        samples, plans = self._samples, []
        if self.header:
            add_rows(self.header, self.body, samples)
        for place, topic, value in self._messages:
            with about(place):
                if is_sample(message := unwrapped(value)):
                    add_sample(message, samples, topic)
                elif samples.count:
                    raise InvalidInputError("it is no joint state, or is cut short")
                else:
                    plans.append(value)
            limits.require_at_most(len(plans), limits.WAYPOINTS, "messages")
            if kept is not None:
                kept.append(value)
        if plans and samples.count:
            raise InvalidInputError("it holds both joint states and other messages")
        return plans


def _plotted(printout: Printout, head: str, blocks: Iterator[str]) -> Iterator[Any]:
    yield from plotted_messages(printout)
    for start, block in numbered(blocks, head.count("\n") + 1):
        rows = rows_of(block.split("\n"), start, printout.delimiter)
        yield from plotted_messages(printout._replace(rows=rows))
