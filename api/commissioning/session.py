"""Take the dish over for work by hand, and hand it back with its memory right."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from api.commissioning.hand_axis import HandAxis, StoppedError
from api.daemon.lock import sole_controller
from api.daemon.stopping import StopSignals, heartbeat
from api.errors import InputError
from safety.causes import Findings
from safety.rules.clock import ClockRule
from tracker.devices.clock import SystemClock
from tracker.devices.hardware import open_hardware
from tracker.devices.rtc import BatteryClocks, sysfs_roots
from tracker.messages.commands import Wish
from tracker.motion.counts import caught_up
from tracker.ports import Hardware
from tracker.settings.tables import TICK_S, Settings
from tracker.sky.rough_sun import rough_sun
from tracker.storage.memory import Memory, recall
from tracker.storage.state_writer import StateWriter

# The sun must stay this low for long enough to finish the work.
SUN_DOWN_DEG = -2.0
SUN_DOWN_FOR_S = 900.0


def take_over(settings: Settings, hardware: Hardware) -> Memory:
    """Let an escape end, and leave the drive with none. Return the memory as it is then."""
    link = hardware.link
    while link.escaping:
        time.sleep(TICK_S)
        link.poll()
    left = link.status
    if problem := left.reports[0].problem:
        raise StoppedError(f"The drive has failed: {problem}.")
    link.stop()
    link.poll()
    first_wish: Wish = "track" if settings.tracking.on_at_first_start else "park"
    memory = recall(hardware.store, first_wish, hardware.clock.utc_s())
    return caught_up(memory, settings, left)


class Session:
    """Keeps the stored angle up with the axis. Trips, the wish and the other axis stay as is."""

    def __init__(
        self, settings: Settings, hardware: Hardware, name: str, near_deg: float | None
    ) -> None:
        self._signals, self._beat = StopSignals(), heartbeat(hardware)
        self._field = f"{name}_deg"
        self._memory = take_over(settings, hardware).model_copy(update={"running": False})
        self._state_writer = StateWriter(hardware.store, lambda: self._memory)
        if near_deg is None:
            near_deg = getattr(self._memory, self._field)
        self.axis = HandAxis(name, getattr(settings, name), hardware, near_deg, self._each_look)

    def remember(self) -> None:
        """Store the axis's present angle."""
        self._state_writer.touch()
        self._note()

    def _each_look(self) -> None:
        self._beat()
        self._note()
        if self._signals.received:
            self._signals.received = False
            raise StoppedError("Interrupted.")

    def _note(self) -> None:
        if self.axis.turn_known:
            self._memory = self._memory.model_copy(update={self._field: self.axis.angle_deg})
            self._state_writer.note_angles(self.axis.angle_deg, 0.0)
        self._state_writer.write_if_due(time.monotonic())


@contextmanager
def by_hand(
    settings: Settings, state_dir: Path, name: str, covered: bool, near_deg: float | None = None
) -> Iterator[HandAxis]:
    """The pump runs, and is left running. The axis has been measured."""
    if not covered:
        refuse_unless_night(settings)
    with sole_controller(state_dir), open_hardware(settings, state_dir) as hardware:
        session = Session(settings, hardware, name, near_deg)
        try:
            session.axis.measure_deg()
            yield session.axis
        except StoppedError:
            # The last reading was taken on the move.
            if not math.isnan(session.axis.angle_deg):
                with suppress(StoppedError):
                    session.axis.measure_deg()
            raise
        finally:
            session.remember()
    if problem := hardware.store.problem:
        raise StoppedError(f"The new angle is not remembered. {problem}")


def clock_doubt(settings: Settings) -> str:
    """Why the controller would not believe the clock, or ""."""
    clock, found = SystemClock(), Findings()
    rule = ClockRule(settings.clock, None)
    rtcs_utc_s = BatteryClocks(sysfs_roots(settings.sensors)).utc_s()
    rule.check(clock.utc_s(), clock.synchronised(), time.monotonic(), found, rtcs_utc_s)
    return " ".join(found.values())


def refuse_unless_night(settings: Settings) -> None:
    suns = (rough_sun(settings.site, time.time() + ahead_s) for ahead_s in (0, SUN_DOWN_FOR_S))
    if clock_doubt(settings):
        why = "The clock is not trusted, so the sun may be up"
    elif any(sun.elevation_deg > SUN_DOWN_DEG for sun in suns):
        why = "The sun is up, or about to rise"
    else:
        return
    raise InputError(
        f"{why}, and this command does not keep the dish away from it. "
        "Cover the mirrors, then add --covered."
    )
