"""Tell a converter that has stopped from a signal that is steady."""

from collections import deque
from itertools import pairwise

# Noise is judged over this many changes of the count. Unlike a ramp, it often turns round, and
# unlike a steady signal on the edge between two counts, it takes many values.
CHANGES = 64
TURNS_MIN = 24
VALUES_MIN = 5
# A noisy count may rest this many times as long as it usually does.
REST_FACTOR = 10


class Stillness:
    """Only a count that was noisy can be called stopped: a quiet one may rest for ever."""

    def __init__(self) -> None:
        self.count: float | None = None
        self._reads = 0
        self._earlier: deque[tuple[float, int]] = deque(maxlen=CHANGES)

    def stopped(self, count: float) -> bool:
        """Take the count of one read."""
        if count == self.count:
            self._reads += 1
            return self._rests_too_long() and self._is_amid_noise(count)
        if self.count is not None:
            self._earlier.append((self.count, self._reads))
        self.count, self._reads = count, 1
        return False

    def _rests_too_long(self) -> bool:
        earlier_reads = sum(reads for _, reads in self._earlier)
        return self._reads * len(self._earlier) > REST_FACTOR * earlier_reads

    def _is_amid_noise(self, count: float) -> bool:
        counts = [each for each, _ in self._earlier]
        changes = [after - before for before, after in pairwise(counts)]
        turns = sum((before < 0) != (after < 0) for before, after in pairwise(changes))
        noisy = turns >= TURNS_MIN and len(set(counts)) >= VALUES_MIN
        # A signal loses its noise at an end of its range, as in calm air or in the dark.
        return noisy and min(counts) < count < max(counts)
