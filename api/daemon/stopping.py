"""How the program ends: signals, and the retreat from the sun in real time."""

import signal
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from api.daemon.lock import AlreadyRunningError, sole_controller
from api.daemon.log import log
from stepper.drives.errors import HardwareError
from tracker.devices.hardware import open_hardware
from tracker.pointing.fitted_model import read_fitted_model
from tracker.ports import Hardware
from tracker.retreat import Retreat, stored_memory
from tracker.settings.tables import TICK_S, Settings


class StopSignals:
    """Notes SIGTERM, SIGHUP and Ctrl-C instead of dying of them, however often they come."""

    def __init__(self) -> None:
        self.received = False
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, self._note)

    def _note(self, *_: object) -> None:
        self.received = True


def heartbeat(hardware: Hardware) -> Callable[[], None]:
    """Called often, it beats at the loop's rate. It never raises: a motor may be on its way."""
    output = hardware.outputs.get("heartbeat")
    level, due_mono_s = False, 0.0

    def beat() -> None:
        nonlocal level, due_mono_s
        if output and time.monotonic() >= due_mono_s:
            level, due_mono_s = not level, time.monotonic() + TICK_S
            with suppress(Exception):
                output(level)

    return beat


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
    fitted = read_fitted_model(settings, state_dir)
    with (
        sole_controller(state_dir, folder_needed=False),
        open_hardware(settings, state_dir) as hardware,
    ):
        memory = stored_memory(hardware)
        return see_through(Retreat(settings, hardware, memory, time.monotonic(), fitted))


def make_safe_if_possible(settings: Settings, state_dir: Path) -> None:
    """Before a start is refused. The reason for refusing is what the user must see."""
    with suppress(HardwareError, AlreadyRunningError):
        if problem := make_safe(settings, state_dir):
            log.error(problem)
