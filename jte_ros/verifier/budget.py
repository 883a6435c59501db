"""A bound on the checker's work, so that a small file cannot keep it busy for hours."""

from time import thread_time

from jte_ros.errors import CertificateError, InvalidInputError

_LEAST_SECONDS = 10.0
_SECONDS_PER_BYTE = 2e-4
"""Several times what the solvers' certificates need."""


class Budget:
    """Seconds of this thread's processor time, which a busy machine does not use up."""

    def __init__(self, seconds: float) -> None:
        if not seconds > 0:
            raise InvalidInputError(f"time_budget must be above 0, not {seconds:g}")
        self._seconds, self._end = seconds, thread_time() + seconds

    @staticmethod
    def for_file(size: int) -> "Budget":
        """The default for a certificate of `size` bytes."""
        return Budget(_LEAST_SECONDS + _SECONDS_PER_BYTE * size)

    def check(self) -> None:
        """Reject the certificate if the time is spent."""
        if thread_time() > self._end:
            raise CertificateError(
                f"the check did not end within its time budget of {self._seconds:.3g} s; "
                "--time-budget sets another"
            )
