"""What the node answers when it has no result, and the status code of any answer."""

from dataclasses import dataclass

from jte_ros.errors import JteError
from jte_ros.msg import Status as Code
from jte_ros.solve.results import Answer, Status


@dataclass(frozen=True, kw_only=True)
class Refusal(Answer):
    """An answer that no solver gave. It has only its `message`, and a status `code`."""

    code: int
    status: Status = Status.UNDECIDED


class RefusalError(JteError):
    """The node cannot answer now, for the reason that `code` gives."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


def code_of(answer: Answer) -> int:
    """An answer's code in msg/Status."""
    if isinstance(answer, Refusal):
        return answer.code
    if answer.certified and not answer.pairs:
        return Code.NO_OBSTACLES
    return getattr(Code, answer.status.name)
