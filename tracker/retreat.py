"""Turn the dish off the sun with as little of the program as possible.

This is what runs when the daemon is told to stop, when it crashes, and as `sunward safe`.
It uses no interlock, no control loop and no pvlib, so a bug in those cannot hold it up.
"""

from collections.abc import Callable
from contextlib import suppress

from safety.causes import CAUSES, STOP, Findings
from safety.debounce import SWITCH_DEBOUNCE_S, Lasting
from stepper.drives.port import Escape
from stepper.position import ENCODER_AGE_MAX_S
from tracker.avoidance.keepout import KeepOut
from tracker.avoidance.resting import RestingPlaces
from tracker.cooling.outputs import Outputs
from tracker.motion.mount import Mount
from tracker.motion.reflex import Reflex
from tracker.pointing.model import PointingModel
from tracker.pointing.sun_locator import SunLocator
from tracker.ports import Hardware, absent
from tracker.settings.tables import Settings
from tracker.side_jobs import SideJobs
from tracker.sky.geometry import Pose
from tracker.storage.memory import Memory, decode
from tracker.storage.state_writer import StateWriter

# The service unit must give a stop longer than this.
GIVE_UP_S = 120.0
# A stalled axis that leaves the light on is tried for this long.
INSIST_S = 15.0
# The dish starts on its way without the fitted model, but waits this long for it before it ends.
MODEL_WAIT_S = 5.0


class Retreat:
    """The last move, off the sun or into the stow. Tick it until it is `done`.

    A daemon hands over its `mount`, with all that it has learnt. `memory` is None if nothing
    usable is stored; nothing is saved then either. `fitted` gives the active pointing model, or
    None while that is still being read.
    """

    def __init__(
        self,
        settings: Settings,
        hardware: Hardware,
        memory: Memory | None,
        start_mono_s: float,
        fitted: Callable[[], PointingModel | None],
        mount: Mount | None = None,
    ) -> None:
        self._side_jobs = SideJobs()
        outputs = Outputs(hardware.outputs, self._side_jobs)
        for name, on in (("shutter", False), ("pump", True), ("fan", True)):
            outputs.switch(name, on)
        self.done = False
        self.problem = ""
        self._memory = memory or Memory(wish="park" if _never_stored(hardware) else "stow")
        self._state_writer = StateWriter(hardware.store, self._remember) if memory else None
        self._keep = KeepOut.from_settings(settings)
        self._places = RestingPlaces(settings, self._keep)
        self._mount = mount or Mount(settings, hardware, self._keep, self._memory, start_mono_s)
        if self._memory.trim_deg and not self._mount.suspects_sun:
            self._mount.suspect_sun(self._memory.trim_deg)
        self._mount.reconsider()
        self._reflex = Reflex(self._mount, self._keep, self._resting_places)
        self._escape: Escape | None = None
        self._fitted: Callable[[], PointingModel | None] | None = fitted
        self._stuck = Lasting(INSIST_S)
        self._locator = SunLocator(settings, hardware.clock, lambda job: None, self._memory)
        self._estop = hardware.switches.get("estop", absent)
        self._estop_pressed = Lasting(SWITCH_DEBOUNCE_S)
        self._mains_lost = hardware.switches.get("mains_lost", absent)
        self._stopped = any(CAUSES[trip.name].response is STOP for trip in self._memory.trips)
        self._start_mono_s = start_mono_s

    def tick(self, now_mono_s: float) -> None:
        mount, waited_s = self._mount, now_mono_s - self._start_mono_s
        if self._fitted and (model := self._fitted()):
            self._locator.use_model(model)
            self._fitted = None
            mount.reconsider()
        self._locator.read(now_mono_s, Findings())
        mount.read(now_mono_s, Findings())
        estop_open = self._estop()
        if self._estop_pressed.update(estop_open, now_mono_s):
            self._finish("the emergency stop holds the motors")
        elif self._stopped:
            self._finish("a stop holds the motors until the daemon is given a reset")
        elif estop_open:
            mount.halt()
        elif not mount.known:
            if waited_s > 2 * ENCODER_AGE_MAX_S:
                self._finish("its position is not known")
        else:
            mount.rest(self._resting_places, self._locator.suns, now_mono_s)
            self._escape = self._reflex.escape(self._locator.suns, True, now_mono_s)
            # After a restart, only its encoder can say where a stalled axis is stuck.
            stuck = mount.stalled and (mount.waking or not mount.is_dark(self._locator.suns))
            tried_enough = self._stuck.update(stuck, now_mono_s)
            waits = (stuck and not tried_enough) or (self._fitted and waited_s < MODEL_WAIT_S)
            if (mount.settled and not (waits or mount.link.escaping)) or waited_s > GIVE_UP_S:
                self._finish("the axes cannot take it away")
        mount.link.commit(None if self.done else self._escape)
        if self._state_writer:
            self._state_writer.note_angles(*mount.counted)
            self._side_jobs.run("Saving the state", self._state_writer.write_if_due, now_mono_s)

    def _resting_places(self, here: Pose) -> list[Pose]:
        places, locator, memory = self._places, self._locator, self._memory
        trips, beside = [trip.name for trip in memory.trips], self._mount.goal or here
        blind = locator.in_doubt or self._mains_lost()
        wanted = places.choose(here, locator.aim, trips, memory.wish, blind, beside)
        return [*wanted, *places.anywhere(here)]

    def _finish(self, why_not_clear: str) -> None:
        mount = self._mount
        mount.halt()
        self.done = True
        # After a stall either pose may be the true one.
        clear_deg = min(
            mount.clearance_deg(self._locator.suns, pose) for pose in (mount.pose, mount.counted)
        )
        if not clear_deg >= self._keep.dark_deg:
            self.problem = f"The dish may be on the sun: {why_not_clear}."
        if self._state_writer:
            self._state_writer.touch()

    def _remember(self) -> Memory:
        return self._memory.model_copy(
            update={**self._mount.to_remember(), "running": not self.done}
        )


def _never_stored(hardware: Hardware) -> bool:
    """A state that is damaged may have held a wind stow. The daemon stows for that reason too."""
    with suppress(OSError):
        return hardware.store.load() is None
    return False


def stored_memory(hardware: Hardware) -> Memory | None:
    """What is stored, if it is whole. Damage is left for the daemon to find and report."""
    with suppress(OSError, ValueError):
        if (data := hardware.store.load()) is not None:
            return decode(data)
    return None
