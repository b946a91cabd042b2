"""The outputs: the pump, the fan, the shutter, the alarm and the heartbeat."""

from collections.abc import Callable, Mapping

from tracker.side_jobs import SideJobs

# If one of these cannot be switched, the heartbeat relay must take over.
VITAL = frozenset(("pump", "shutter"))


class Outputs:
    """The fitted outputs. A pin is written when it changes, and again until the write works."""

    def __init__(self, fitted: Mapping[str, Callable[[bool], None]], side_jobs: SideJobs) -> None:
        self.states: dict[str, bool] = {}
        self._fitted = fitted
        self._side_jobs = side_jobs
        self._failing: set[str] = set()
        self._beat = False

    def switch(self, name: str, on: bool) -> None:
        if name in self._fitted and (self.states.get(name) != on or name in self._failing):
            self.states[name] = on
            self._failing.discard(name)
            if not self._side_jobs.run(f"Switching the {name}", self._fitted[name], on):
                self._failing.add(name)

    def beat(self) -> None:
        """Call it only after a whole tick. A thread would keep beating after the loop had hung."""
        if "heartbeat" in self._fitted and not self._failing & VITAL:
            self._beat = not self._beat
            self._side_jobs.run("The heartbeat", self._fitted["heartbeat"], self._beat)
