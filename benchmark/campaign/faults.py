"""What the campaign raises when it finds a wrong answer."""


class FaultError(Exception):
    """An answer is wrong."""


def require(holds: object, fault: str) -> None:
    """Raise a `FaultError` unless something holds."""
    if not holds:
        raise FaultError(fault)
