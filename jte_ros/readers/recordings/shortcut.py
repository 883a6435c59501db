"""Taking the positions straight from the bytes of a message that is laid out like an earlier one.

Decoding the same names anew for each of a million messages would take most of the time. So the
library decodes one, and a later one is taken by this shortcut only if it is as long, and has the
very same names and lengths of arrays in the same places.
"""

from struct import Struct
from typing import Any

_POINT_ARRAYS = ("positions", "velocities", "accelerations", "effort")
_AFTER_STAMP = 12
"""Both encodings have four bytes, and then the stamp."""


class Shortcut:
    """For messages like one JointState or state of a controller, whose bytes are `data`."""

    def __init__(self, message: Any, data: bytes, is_ros1: bool) -> None:
        self._is_cdr, self._format, self._size = not is_ros1, "<4xiI", _AFTER_STAMP
        is_joint_state = hasattr(message, "name")
        self.names = tuple(message.name if is_joint_state else message.joint_names)
        self._compare(4 + len(message.header.frame_id.encode()) + self._is_cdr)
        self._compare(4)
        for name in self.names:
            self._compare(4 + len(name.encode()) + self._is_cdr)
        if not is_joint_state:  # The measured point comes after the one that was asked for.
            first = message.reference if hasattr(message, "reference") else message.desired
            for count in (len(getattr(first, key)) for key in _POINT_ARRAYS):
                self._compare(4)
                self._skip(8 * count, 8 if count else 1)
            self._skip(8, 4)
        count_at = self._size + (4 - self._size) % 4 * self._is_cdr
        self._compare(4)
        self._skip(0, 8)
        self._struct, self._end = Struct(f"{self._format}{len(self.names)}d"), -len(self.names)
        count = int.from_bytes(data[count_at : count_at + 4], "little")
        fits = 0 < count == len(self.names) and self._struct.size <= len(data)
        self._fixed = self._struct.unpack_from(data)[2 : self._end] if fits else ()

    def read(self, data: bytes) -> tuple[int, int, tuple[float, ...]] | None:
        """A message's seconds, nanoseconds and positions; None if it is laid out otherwise."""
        values = self._struct.unpack_from(data) if self._fixed else None
        if values is None or values[2 : self._end] != self._fixed:
            return None
        return values[0], values[1], values[self._end :]

    def _compare(self, size: int) -> None:
        self._skip(0, 4)
        self._format, self._size = f"{self._format}{size}s", self._size + size

    def _skip(self, size: int, alignment: int) -> None:
        """CDR pads with any bytes, up to a multiple that counts from its fifth byte."""
        size += (4 - self._size) % alignment * self._is_cdr
        self._format, self._size = f"{self._format}{size}x", self._size + size
