"""`sunward run`: the control loop in real time, on real hardware."""

import time
from pathlib import Path

from api.config import Config
from api.journal import Journal, log, logging_in_background
from api.lock import sole_controller
from api.stopping import StopSignals, see_through
from api.systemd import Notifier
from api.web.link import WebLink
from api.web.token import load_token
from tracker.controller import Controller
from tracker.devices.hardware import open_hardware
from tracker.operator import Operator
from tracker.ports import Hardware
from tracker.retreat import Retreat, stored_memory
from tracker.settings import TICK_S

WATCHDOG_EVERY_TICKS = 5


def run_daemon(settings: Config, state_dir: Path) -> bool:
    """Return whether it ended as asked, with the dish off the sun."""
    signals, notifier = StopSignals(), Notifier()
    with (
        logging_in_background(),
        sole_controller(state_dir),
        WebLink(settings.http, load_token(state_dir)) as link,
        open_hardware(settings, state_dir) as hardware,
    ):
        log.info("Sunward is running; the HTTP API is at %s", link.url)
        controller, as_asked = None, False
        try:
            controller = Controller(settings, hardware, time.monotonic())
            _loop(controller, link, notifier, signals)
            as_asked = True
        except Exception:
            log.exception("The control loop failed.")
        finally:
            notifier.send("STOPPING=1")
            log.info("Turning the dish off the sun.")
            retreat = _retreat(settings, hardware, controller)
            problem = see_through(retreat, lambda: notifier.send("WATCHDOG=1"))
            log.info("%s The pump is left on.", problem or "The dish is off the sun.")
    return as_asked and not problem


def _loop(controller: Controller, link: WebLink, notifier: Notifier, signals: StopSignals) -> None:
    operator, journal = Operator(controller), Journal()
    due_mono_s, ticks = time.monotonic(), 0
    while not signals.received:
        controller.tick(time.monotonic())
        # Only here, after a whole tick: nothing else may vouch for this loop.
        if ticks % WATCHDOG_EVERY_TICKS == 0:
            notifier.send("WATCHDOG=1" if ticks else "READY=1")
        ticks += 1
        link.serve(operator)
        journal.catch_up(operator)
        # After a delay, carry on from now rather than rush through the missed ticks.
        due_mono_s = max(due_mono_s + TICK_S, time.monotonic())
        time.sleep(max(0.0, due_mono_s - time.monotonic()))


def _retreat(settings: Config, hardware: Hardware, controller: Controller | None) -> Retreat:
    if controller is not None:
        try:
            memory = controller.memory()
            return Retreat(settings, hardware, memory, time.monotonic(), controller.mount)
        except Exception:
            log.exception("The controller's own state is unusable; starting from the stored one.")
    return Retreat(settings, hardware, stored_memory(hardware), time.monotonic())
