"""The control loop's side of the energy totals: it only adds numbers in memory."""

import logging
import math
import threading
from pathlib import Path
from typing import Self

from tracker.devices.worker import Worker
from tracker.energy.database import FILE_NAME
from tracker.energy.ledger import Ledger, Stretch
from tracker.energy.sun_hours import SunHours
from tracker.messages.energy import EnergyStatus
from tracker.messages.snapshot import Snapshot
from tracker.settings.tables import Settings

SAMPLE_EVERY_S = 1.0
STORE_EVERY_S = 60.0
# After a longer silence, or such a step of the clock, the last sample says nothing of the gap.
BREAK_S = 10.0
CLOSE_WAIT_S = 2.0

log = logging.getLogger(__name__)


class EnergyCounter:
    """Call `count` after every tick. With `background=False` the caller waits for the disk."""

    def __init__(
        self,
        settings: Settings,
        state_dir: Path,
        store_every_s: float = STORE_EVERY_S,
        background: bool = True,
    ) -> None:
        self.path = state_dir / FILE_NAME
        self._hours = SunHours(settings)
        self._ledger = Ledger(self.path, self._hours)
        self.notes = self._ledger.notes
        self._worker = Worker() if background else None
        self._idle = threading.Event()
        self._idle.set()
        self._blocked = False
        self._store_every_s = store_every_s
        self._stretch: Stretch | None = None
        self._today = ""
        self._sampled_mono_s = self._stored_mono_s = -math.inf
        self._counted_mono_s = math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._today and self._idle.wait(CLOSE_WAIT_S):
            self._store()
        if problem := self.problem if self._idle.wait(CLOSE_WAIT_S) else "The disk is too slow.":
            log.error("The last energy totals were not saved. %s", problem)
        if self._worker:
            self._worker.close()

    @property
    def status(self) -> EnergyStatus | None:
        """None until the file has been read."""
        return self._ledger.status

    @property
    def problem(self) -> str:
        """Why the totals are not being stored, or ""."""
        if self._blocked and not self._idle.is_set():
            return f"Writing {self.path} is blocked; check the card."
        return self._ledger.problem

    def count(self, now: Snapshot) -> None:
        passed_s = now.mono_s - self._sampled_mono_s
        if 0 <= passed_s < SAMPLE_EVERY_S:
            return
        self._sampled_mono_s, self._today = now.mono_s, self._hours.date(now.utc_s)
        stretch = self._stretch
        unbroken = 0 < passed_s < BREAK_S and now.clock_trusted
        if stretch and unbroken and abs(now.utc_s - stretch.to_utc_s) < BREAK_S:
            self._counted_mono_s = now.mono_s
            self._add(stretch, now, passed_s)
        else:
            self._end_stretch()
        if self._stretch and self._stretch.date != self._today:
            self._end_stretch()
        if abs(now.mono_s - self._stored_mono_s) >= self._store_every_s:
            self._stored_mono_s = now.mono_s
            self._store()
        # With a wrong clock, neither the date nor the sun is known. The ledger fills the gap.
        if self._stretch is None and now.clock_trusted:
            after_s = now.mono_s - self._counted_mono_s
            self._stretch = Stretch(
                self._today, now.utc_s, now.utc_s, after_s if after_s >= 0 else None
            )
            self._counted_mono_s = now.mono_s

    def _add(self, stretch: Stretch, now: Snapshot, passed_s: float) -> None:
        stretch.to_utc_s, gain = now.utc_s, stretch.gain
        # Only then has the guide an error. In the dark, a meter's offset would add up.
        on_sun = not math.isnan(now.guiding.error_deg)
        if on_sun:
            gain.on_sun_s += passed_s
            gain.electric_j += _or_zero(now.electric.value_w) * passed_s
            gain.heat_j += _or_zero(now.heat.value_w) * passed_s
        windy = any(trip.name == "wind" for trip in now.trips)
        if on_sun or (self._hours.can_track(now.sun) and not windy):
            gain.possible_s += passed_s

    def _end_stretch(self) -> None:
        if self._stretch:
            self._ledger.waiting.append(self._stretch)
        self._stretch = None

    def _store(self) -> None:
        self._end_stretch()
        self._blocked = not self._idle.is_set()
        if self._blocked:
            return
        self._idle.clear()
        if self._worker:
            self._worker.submit(self._write)
        else:
            self._write()

    def _write(self) -> None:
        try:
            self._ledger.store(self._today)
        finally:
            self._idle.set()


def _or_zero(power_w: float) -> float:
    """A total never falls, and is never NaN."""
    return power_w if power_w > 0 else 0.0
