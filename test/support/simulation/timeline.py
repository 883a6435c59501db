"""A queue of things that happen, in the order of their virtual times."""

import heapq
import itertools


class Timeline:
    """`now` is in seconds, and `trace` has whatever a run notes, to compare it with another."""

    def __init__(self, rng):
        self.rng, self.now, self.trace = rng, 0.0, []
        self.epoch = 10**12
        self._queue, self._order = [], itertools.count()

    @property
    def ros(self):
        """[ns] The same time, on the clock that stamps messages."""
        return self.epoch + round(self.now * 1e9)

    def after(self, seconds, action, *arguments):
        heapq.heappush(self._queue, (self.now + seconds, next(self._order), action, arguments))

    def advance(self):
        """Let the next thing happen."""
        self.now, _, action, arguments = heapq.heappop(self._queue)
        action(*arguments)
