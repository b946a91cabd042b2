"""How the program ends: signals, and the retreat from the sun in real time."""

import signal
import time
from collections.abc import Callable
from pathlib import Path

from api.lock import sole_controller
from tracker.devices.hardware import open_hardware
from tracker.retreat import Retreat, stored_memory
from tracker.settings import TICK_S, Settings


class StopSignals:
    """Notes SIGTERM, SIGHUP and Ctrl-C instead of dying of them, however often they come."""

    def __init__(self) -> None:
        self.received = False
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, self._note)

    def _note(self, *_: object) -> None:
        self.received = True


def see_through(retreat: Retreat, alive: Callable[[], None] = lambda: None) -> str:
    """Return why the dish may still be on the sun, or ""."""
    while True:
        retreat.tick(time.monotonic())
        alive()
        if retreat.done:
            return retreat.problem
        time.sleep(TICK_S / 2)


def make_safe(settings: Settings, state_dir: Path) -> str:
    """The stop hook. Return why the dish may still be on the sun, or ""."""
    StopSignals()
    with (
        sole_controller(state_dir, folder_needed=False),
        open_hardware(settings, state_dir) as hardware,
    ):
        return see_through(Retreat(settings, hardware, stored_memory(hardware), time.monotonic()))
