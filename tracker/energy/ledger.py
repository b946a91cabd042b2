"""Add what was counted to the file, and read the totals back. This may wait for the disk."""

from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

from tracker.energy import database
from tracker.energy.database import DamagedEnergyError, EnergyError, Gain
from tracker.energy.sun_hours import SunHours
from tracker.messages.energy import EnergyStatus

# A longer gap is more likely a wrong clock than a controller that was off.
GAP_MAX_S = 366 * 86_400.0
# While the disk fails: a week of minutes.
WAITING_MAX = 7 * 24 * 60


@dataclass
class Stretch:
    """A time within one day that was counted without a break.

    `after_s` is the break before it by the monotonic clock, or None for the first of a run.
    """

    date: str
    from_utc_s: float
    to_utc_s: float
    after_s: float | None
    gain: Gain = field(default_factory=Gain)


class Ledger:
    """One thread appends to `waiting`, and another may call `store`."""

    def __init__(self, path: Path, hours: SunHours) -> None:
        self.waiting: deque[Stretch] = deque(maxlen=WAITING_MAX)
        self.notes: deque[str] = deque(maxlen=10)
        self.status: EnergyStatus | None = None
        self.problem = ""
        self._path = path
        self._hours = hours
        self._batch: deque[Stretch] = deque(maxlen=WAITING_MAX)

    def store(self, today: str) -> None:
        """What cannot be stored stays for the next call."""
        while self.waiting:
            self._batch.append(self.waiting.popleft())
        try:
            try:
                self._store(today)
            except DamagedEnergyError as error:
                kept = database.FORMAT.set_aside(self._path)
                self.notes.append(f"{error} It is kept as {kept.name}, and the totals begin anew.")
                self._store(today)
            self.problem = ""
        except EnergyError as error:
            self.problem = str(error)

    def _store(self, today: str) -> None:
        with database.writing(self._path) as db:
            stored_utc_s = database.counted_until_utc_s(db)
            for stretch in self._batch:
                # A step of the wall clock is no time that has passed.
                after_s = stretch.after_s
                until_utc_s = stored_utc_s if after_s is None else stretch.from_utc_s - after_s
                gains = self._missed(until_utc_s, stretch.from_utc_s)
                # At night there is nothing to add, and the card is spared the write.
                if gains or stretch.gain != Gain() or stored_utc_s is None:
                    database.add(db, gains, stretch.from_utc_s)
                    database.add(db, {stretch.date: stretch.gain}, stretch.to_utc_s)
            status = EnergyStatus(
                str(self._hours.zone), database.day(db, today), database.total(db)
            )
        self._batch.clear()
        self.status = status

    def _missed(self, from_utc_s: float | None, to_utc_s: float) -> dict[str, Gain]:
        """Sun that passed while nothing counted is lost time, or a dead Pi would score 100 %."""
        if from_utc_s is None or to_utc_s - from_utc_s > GAP_MAX_S:
            return {}
        possible_s = self._hours.possible_s(from_utc_s, to_utc_s)
        return {date: Gain(possible_s=seconds) for date, seconds in possible_s.items()}
