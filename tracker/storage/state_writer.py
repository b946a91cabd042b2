"""When to write the controller's memory."""

import math
from collections.abc import Callable

from tracker.ports import StateStore
from tracker.storage.memory import Memory, encode

# With no encoder after a restart, the escape starts from an angle that is this good.
SAVE_DEG = 1.0
# The clock's holdover is at most this much shorter after a restart.
SAVE_S = 3600.0


class StateWriter:
    """Decides when the memory is worth a write: an SD card should see few of them."""

    def __init__(self, store: StateStore, memory: Callable[[], Memory]) -> None:
        self._store = store
        self._memory = memory
        self._due_mono_s = -math.inf
        self._angles_deg = (math.inf, math.inf)
        self._rested_steps: tuple[int | None, ...] = ()

    def touch(self) -> None:
        """Something changed that must not be lost."""
        self._due_mono_s = -math.inf

    def note_angles(self, azimuth_deg: float, elevation_deg: float) -> None:
        saved = self._angles_deg
        if abs(azimuth_deg - saved[0]) > SAVE_DEG or abs(elevation_deg - saved[1]) > SAVE_DEG:
            self._angles_deg = (azimuth_deg, elevation_deg)
            self.touch()

    def note_rests(self, *rested_steps: int | None) -> None:
        """With no encoder to correct them, the errors of the saved angles add up over restarts."""
        if rested_steps != self._rested_steps:
            self._rested_steps = rested_steps
            self.touch()

    def is_due(self, now_mono_s: float) -> bool:
        return now_mono_s >= self._due_mono_s

    def write_if_due(self, now_mono_s: float) -> None:
        if self.is_due(now_mono_s):
            self._due_mono_s = now_mono_s + SAVE_S
            self._store.save(encode(self._memory()))
