"""`sunward run`: real hardware, from the first pin to the last retreat."""

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from api.config.tables import Config
from api.daemon.lock import AlreadyRunningError, sole_controller
from api.daemon.log import EventPrinter, log, logging_in_background
from api.daemon.stopping import StopSignals, heartbeat, make_safe_if_possible, see_through
from api.daemon.systemd import Notifier
from api.errors import InputError
from stepper.drives.errors import HardwareError
from stepper.drives.port import HALT
from tracker.budget.budget import Budget
from tracker.budget.remedies import refuse_unless_safe
from tracker.devices.hardware import open_hardware
from tracker.devices.worker import Worker
from tracker.pointing.fitted_model import read_fitted_model
from tracker.ports import Hardware
from tracker.retreat import Retreat, stored_memory
from tracker.settings.errors import SettingsError
from tracker.settings.tables import TICK_S

if TYPE_CHECKING:
    from api.daemon.services import Services
    from tracker.controller import Controller
    from tracker.pointing.model_keeper import ModelKeeper

WATCHDOG_EVERY_TICKS = 5
SIGHTINGS_WAIT_S = 5.0
# A pause of this length may have stopped the readers too, so they get a moment to catch up.
PAUSED_S = 0.4
CATCH_UP_SHARE = 0.3
CATCH_UP_MAX_S = 0.5


def run_daemon(settings: Config, state_dir: Path) -> bool:
    """Return whether it ended as asked, with the dish off the sun.

    The last run may have died on the sun. So the pump comes on before anything that is slow,
    and a start that fails turns the dish away too.
    """
    signals, notifier = StopSignals(), Notifier()
    with logging_in_background(), ExitStack() as stack:
        try:
            stack.enter_context(sole_controller(state_dir))
        except AlreadyRunningError:
            raise
        except InputError:
            make_safe_if_possible(settings, state_dir)
            raise
        try:
            hardware = stack.enter_context(open_hardware(settings, state_dir))
        except HardwareError:
            _safe_budget(settings, state_dir)  # Unsafe settings are the more important news.
            raise
        controller, as_asked = None, False
        try:
            from api.daemon.services import Services
            from tracker.controller import Controller

            budget = _safe_budget(settings, state_dir)
            # The stack closes these after the retreat, so the disk cannot hold that up.
            model_keeper = stack.enter_context(_model_keeper(settings, state_dir))
            services = Services(settings, state_dir, stack)
            controller = Controller(budget, hardware, time.monotonic(), model_keeper)
            _loop(controller, services, notifier, signals)
            as_asked = True
        except SettingsError:
            raise
        except HardwareError as error:
            log.error("%s", error)
        except Exception:
            log.exception("The control loop failed.")
        finally:
            notifier.send("STOPPING=1")
            log.info("Turning the dish off the sun.")
            try:
                problem = _retreat(settings, state_dir, hardware, controller, notifier)
            except HardwareError:
                problem = "The dish may be on the sun: its drive is lost."
            log.info("%s The pump is left on.", problem or "The dish is off the sun.")
        if as_asked and not problem:
            services.note_clean_stop()
    return as_asked and not problem


def _safe_budget(settings: Config, state_dir: Path) -> Budget:
    from api.config.budget import budget_of

    budget = budget_of(settings, state_dir)
    refuse_unless_safe(budget)
    return budget


@contextmanager
def _model_keeper(settings: Config, state_dir: Path) -> Iterator["ModelKeeper"]:
    """A worker of its own: a blocked card or a long fit must not hold up the sun's path."""
    from tracker.pointing.model_keeper import ModelKeeper

    worker, flushed = Worker(), threading.Event()
    model_keeper = ModelKeeper(settings, state_dir, worker.submit)
    try:
        yield model_keeper
    finally:
        worker.submit(model_keeper.synchronise)
        worker.submit(flushed.set)
        problem = (
            model_keeper.problem if flushed.wait(SIGHTINGS_WAIT_S) else "The disk is too slow."
        )
        if problem:
            log.error("The last sightings were not saved. %s", problem)
        worker.close()


def _loop(
    controller: "Controller",
    services: "Services",
    notifier: Notifier,
    signals: StopSignals,
) -> None:
    from tracker.operator.dispatch import Operator

    operator, printer = Operator(controller), EventPrinter()
    # In the history, a start with no stop before it shows a crash or a power cut.
    controller.add_event("note", "The controller started.")
    due_mono_s, ticks = time.monotonic(), 0
    while not signals.received:
        controller.tick(time.monotonic(), services.warnings)
        # Only here, after a whole tick: nothing else may vouch for this loop.
        if ticks % WATCHDOG_EVERY_TICKS == 0:
            notifier.send("WATCHDOG=1" if ticks else "READY=1")
        ticks += 1
        services.serve(controller, operator)
        controller.side_jobs.run("Writing the log", printer.catch_up, operator)
        # After a delay, carry on from now rather than rush through the missed ticks.
        due_mono_s = max(due_mono_s + TICK_S, time.monotonic())
        time.sleep(max(0.0, due_mono_s - time.monotonic()))
        # Or every sensor would be blamed for the pause, and latch.
        if (paused_s := time.monotonic() - controller.now_mono_s) > PAUSED_S:
            time.sleep(min(CATCH_UP_MAX_S, CATCH_UP_SHARE * paused_s))
    controller.add_event("note", "The controller was told to stop.")


def _retreat(
    settings: Config,
    state_dir: Path,
    hardware: Hardware,
    controller: "Controller | None",
    notifier: Notifier,
) -> str:
    """Return why the dish may still be on the sun, or ""."""
    beat = heartbeat(hardware)

    def alive() -> None:
        beat()
        notifier.send("WATCHDOG=1")

    if controller is not None:
        try:
            memory, mount = controller.memory(), controller.mount
            model = controller.model
            retreat = Retreat(settings, hardware, memory, time.monotonic(), lambda: model, mount)
            return see_through(retreat, alive)
        except HardwareError:
            raise
        except Exception:
            log.exception("The controller's own state is unusable; starting from the stored one.")
    # A new mount knows nothing of the old orders.
    for axis in (hardware.azimuth, hardware.elevation):
        axis.drive.send(HALT)
    fitted = read_fitted_model(settings, state_dir)
    retreat = Retreat(settings, hardware, stored_memory(hardware), time.monotonic(), fitted)
    return see_through(retreat, alive)
