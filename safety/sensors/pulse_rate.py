"""The frequency of a pulse train, from the times of its edges."""

from collections import deque

WINDOW_S = 0.5
SILENCE_S = 5.0


class PulseRate:
    """Times the gaps, because a gate of one second is too coarse for a 7 Hz flow meter."""

    def __init__(self) -> None:
        self._edges: deque[float] = deque(maxlen=1024)

    def edge(self, mono_s: float) -> None:
        """Safe to call from another thread than `hertz`."""
        self._edges.append(mono_s)

    def hertz(self, now_mono_s: float) -> float:
        edges = self._edges
        # One edge from before the window stays. A pause delivers edges in a bunch, and the time
        # since that earlier edge is then still right.
        while len(edges) > 2 and now_mono_s - edges[1] > WINDOW_S:
            edges.popleft()
        count = len(edges)
        if count < 2:
            return 0.0
        first_s, last_s = edges[0], edges[count - 1]
        if now_mono_s - last_s > SILENCE_S or last_s <= first_s:
            return 0.0
        # Once the next edge is overdue the rate falls, as if that edge came just now.
        return count / max(now_mono_s - first_s, (last_s - first_s) * count / (count - 1))
