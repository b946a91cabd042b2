"""The control loop's one tick: read, decide, act."""

import math
from collections.abc import Sequence

from safety.causes import CAUSES, FAULT, PARK, STOP, STOW, WARN, Findings
from safety.debounce import SWITCH_DEBOUNCE_S, Lasting
from safety.interlocks import Inputs, Interlocks
from safety.latch import Latch, Trip
from safety.readings import FIRST_SAMPLE_GRACE_S
from tracker.avoidance.keepout import KeepOut
from tracker.avoidance.resting import RestingPlaces
from tracker.commands import Wish
from tracker.cooling import Cooling
from tracker.drive import absent
from tracker.events import EventLog
from tracker.geometry import Pose, separation_deg
from tracker.guiding.follower import Follower
from tracker.guiding.guide import Guide
from tracker.horizon import Horizon
from tracker.memory import Memory, Scribe, recall
from tracker.meters import Meters
from tracker.mount import Mount
from tracker.pointing.logbook import Logbook
from tracker.ports import Hardware
from tracker.settings import Settings
from tracker.sky import Sky
from tracker.states import ON_SUN, Modes, State

# Within this of the sun, most of the light is on the receiver.
LIT_DEG = 1.0
FAN_EVERY_S = 1.0
# Low enough that a blind homing run is over before sunrise.
NIGHT_DEG = -4.0


class Controller:
    """Owns no thread and reads no monotonic clock: the caller ticks it every `TICK_S`."""

    def __init__(
        self,
        settings: Settings,
        hardware: Hardware,
        start_mono_s: float,
        logbook: Logbook | None = None,
    ) -> None:
        self.settings = settings
        self.hardware = hardware
        # First of all: after a power cut the dish may be standing in the sun.
        self.cooling = Cooling(settings, hardware.outputs, start_mono_s)
        self.events = EventLog(hardware.clock.utc_s)
        first_wish: Wish = "track" if settings.tracking.on_at_first_start else "park"
        memory = recall(hardware.store, first_wish, hardware.clock.utc_s())
        self.scribe = Scribe(hardware.store, self.memory)
        self.wish = memory.wish
        self.move_to = Pose(*memory.move_to_deg) if memory.move_to_deg else None
        self.permitted = False
        self.waiting_for = ""
        self.target: Pose | None = None
        self.separation_deg = math.nan
        self.now_mono_s = start_mono_s

        self.keep = KeepOut.from_settings(settings)
        self.places = RestingPlaces(settings, self.keep)
        self.mount = Mount(settings, hardware, self.keep, memory, start_mono_s)
        self.sky = Sky(settings, hardware.clock, hardware.background, memory)
        self.modes = Modes(lambda: self.permitted)
        self.latch = Latch(self._report)
        limits = settings.limits
        self.latch.restore(
            [trip for trip in memory.trips if CAUSES[trip.name].latches],
            start_mono_s + limits.flow_start_s + FIRST_SAMPLE_GRACE_S,
        )
        wind_stowed = any(trip.name == "wind" for trip in memory.trips)
        self.interlocks = Interlocks(
            limits, settings.receiver, settings.sensors, wind_stowed, start_mono_s
        )
        self.meters = Meters(settings, hardware, self.interlocks, start_mono_s)
        self.logbook = logbook or Logbook(settings)
        self.guide = Guide(
            settings, hardware, self.sky, self.interlocks, self.meters, self.logbook, self.events
        )
        self.guide.suspect = memory.sun_sensor_suspect
        self.horizon = Horizon(settings.tracking)
        self._follower = Follower(settings, self.sky, self.mount, self.guide)
        self._estop = hardware.switches.get("estop", absent)
        self._estop_open = False
        self._estop_pressed = Lasting(SWITCH_DEBOUNCE_S)
        self._mains_lost = hardware.switches.get("mains_lost", absent)
        self._overdue = Lasting(self.places.longest_move_s)
        self._resting_places: Sequence[Pose] = ()
        self._alarm: bool | None = None
        self._heartbeat = hardware.outputs.get("heartbeat")
        self._beat = False
        self._fan_due_mono_s = start_mono_s

    def tick(self, now_mono_s: float) -> None:
        self.now_mono_s = now_mono_s
        self._read(now_mono_s)
        self.act()
        self._keep_logbook(now_mono_s)
        # Only here: a thread of its own would keep beating after this loop had hung.
        if self._heartbeat:
            self._beat = not self._beat
            self._heartbeat(self._beat)

    def act(self) -> None:
        """Decide and act on what was last read. A command need not wait for the next tick."""
        now_mono_s, (azimuth, elevation) = self.now_mono_s, self.mount.drives
        self._fire(self._decide())
        self._switch_outputs(now_mono_s)
        self._move(now_mono_s)
        self.scribe.note_angles(azimuth.position.angle_deg, elevation.position.angle_deg)
        self.scribe.write_if_due(now_mono_s)

    @property
    def daytime(self) -> bool:
        return self.sky.sun[1] >= self.horizon.elevation_deg(self.sky.sun[0])

    @property
    def on_sun(self) -> bool:
        return self.permitted and self.separation_deg < LIT_DEG and not self.guide.lost

    def _read(self, now_mono_s: float) -> None:
        hardware = self.hardware
        found: Findings = {}
        if step_s := self.sky.read(now_mono_s, found):
            self._clock_stepped(step_s)
        self.mount.read(now_mono_s, found)
        if self.mount.homes:
            night = not self.sky.in_doubt and self.sky.sun.elevation_deg < NIGHT_DEG
            self.mount.home(self.modes.state is State.HOMING, night, found)
        self.separation_deg = separation_deg(self.mount.pose, self.sky.aim)
        # The first sample halts the motors, but a spike must not latch them on the sun.
        self._estop_open = self._estop()
        inputs = Inputs(
            hardware.flow.latest(),
            [sensor.latest() for sensor in hardware.cell_temps],
            hardware.coolant_temp.latest() if hardware.coolant_temp else None,
            hardware.wind.latest() if hardware.wind else None,
            hardware.dni.latest() if hardware.dni else None,
            hardware.resistivity.latest() if hardware.resistivity else None,
            self._estop_pressed.update(self._estop_open, now_mono_s),
            self._mains_lost(),
            self.cooling.pump_on,
            self.on_sun,
        )
        self.interlocks.check(inputs, now_mono_s, found)
        self.meters.read(now_mono_s)
        if problem := hardware.store.problem:
            found["storage"] = f"The state cannot be saved: {problem}."
        elif problem := self.logbook.problem:
            found["storage"] = problem
        if self.guide.warning:
            found["sun-sensor"] = self.guide.warning
        state = self.modes.state
        wanted = (
            state is State.PARKING or self.wish in ("park", "stow") or STOW in self.latch.responses
        )
        if state is State.PARKING and self.mount.settled:
            wanted = False  # It waits for the sun to clear the way.
        if self._overdue.update(wanted and state not in (State.PARKED, State.STOWED), now_mono_s):
            found["move-overdue"] = (
                f"The dish is not parked or stowed after {self.places.longest_move_s:.0f} s."
            )
        self.latch.update(found, now_mono_s, self.sky.utc_s)

    def _decide(self) -> str:
        """Grant or withhold permission, and return the trigger for the state that is called for."""
        self.permitted, self.waiting_for, self.target = False, "", None
        responses, wish = self.latch.responses, self.wish
        if STOP in responses:
            return "stop"
        if FAULT in responses:
            return "fault"
        if not self.mount.known:
            return "wait"
        if STOW in responses or wish == "stow":
            return "stow"
        if self.mount.unhomed and not responses:
            return "home"
        if PARK in responses or wish == "park" or (wish == "track" and not self.daytime):
            return "park"
        if responses or wish == "off-sun":
            return "off_sun"
        if wish == "move":
            return "move"
        self.waiting_for = self._still_missing()
        if not self.waiting_for:
            self.permitted = True
            return "track"
        return "park" if self._at_park() else "off_sun"

    def _still_missing(self) -> str:
        if not self.sky.precise:
            return "the sun's path to be computed"
        if not self.places.can_face(self.sky.aim):
            return "the sun to come within the travel"
        return self.interlocks.waiting_for()

    def _at_park(self) -> bool:
        if self.modes.state is State.STARTING:
            return self.mount.at_any(self.places.park(self.mount.pose, blind=False))
        return self.modes.state in (State.PARKING, State.PARKED)

    def _fire(self, trigger: str) -> None:
        if self.modes.fire(trigger):
            self.events.add("state", self.modes.state.value)
            if trigger in ("track", "stop"):
                self.mount.forget_plans()
            elif trigger not in ("arrive", "leave"):
                self.mount.reconsider()

    def _move(self, now_mono_s: float) -> None:
        state, mount = self.modes.state, self.mount
        if self._estop_open and state is not State.STOPPED:
            mount.halt()
            return
        if state in ON_SUN and self.permitted:
            self._fire(self._follower.follow(now_mono_s))
            self.target = self._follower.target
            return
        self._follower.stop()
        if state is State.STOPPED or not mount.known:
            mount.halt()
        else:
            mount.rest(self._places, self.sky.suns, now_mono_s)
            self.target = mount.goal
            self._fire("arrive" if mount.at_any(self._resting_places) else "leave")

    def _places(self, here: Pose) -> list[Pose]:
        state, places, sun, blind = self.modes.state, self.places, self.sky.aim, self.sky.in_doubt
        # Without mains the UPS may run flat, and then nothing will move aside for the sun.
        blind = blind or "clock-step" in self.latch.trips or "mains-lost" in self.latch.trips
        if STOW in self.latch.responses or self.wish == "stow":
            wanted = places.stow(here, sun, blind)
        else:
            wanted = places.park(here, blind)
        if state is State.OFF_SUN:
            wanted = [*places.aside(self.mount.goal or here, sun), *wanted]
        elif state is State.HOMING and (homing := self.mount.unhomed):
            wanted = [
                *places.homing(here, homing is self.mount.homes.get("azimuth"), homing.goal_deg),
                *wanted,
            ]
        elif state is State.MANUAL and self.move_to:
            wanted = [self.move_to, *wanted]
        self._resting_places = wanted
        return [*wanted, *places.anywhere(here)]

    def _switch_outputs(self, now_mono_s: float) -> None:
        tripped, cooling = bool(self.latch.blocking), self.cooling
        cooling.run_pump(
            self.permitted
            or tripped
            or bool(self.waiting_for)
            or not self.keep.clearance_deg(self.mount.pose, self.sky.suns) >= self.keep.escape_deg,
            now_mono_s,
        )
        if now_mono_s >= self._fan_due_mono_s:
            self._fan_due_mono_s = now_mono_s + FAN_EVERY_S
            temperature = self.interlocks.temperature
            cooling.run_fan(
                tripped,
                self.interlocks.dni_w_m2 * self.permitted,
                temperature.cell_estimate_c,
                temperature.coolant.value if temperature.coolant else math.nan,
                now_mono_s,
            )
        outputs = self.hardware.outputs
        if self._alarm is None:
            self._alarm = bool(self.latch.latched()) or "move-overdue" in self.latch.trips
            if "alarm" in outputs:
                outputs["alarm"](self._alarm)

    def _keep_logbook(self, now_mono_s: float) -> None:
        logbook, sky = self.logbook, self.sky
        logbook.tick(not self.daytime, sky.utc_s, now_mono_s)
        while logbook.notes:
            self.events.add("note", logbook.notes.popleft())
        if logbook.model is not sky.model:
            # The trim made up for the old model's errors.
            sky.model = logbook.model
            self._follower.stop()
            self.guide.trim.clear()

    def _report(self, trip: Trip, came: bool) -> None:
        self._alarm = None
        self.scribe.touch()
        if came:
            warns = CAUSES[trip.name].response is WARN
            self.events.add("warning" if warns else "trip", f"{trip.name}: {trip.message}")
        else:
            self.events.add("cleared", trip.name)

    def _clock_stepped(self, step_s: float) -> None:
        self.events.add("note", f"The clock stepped by {step_s:+.1f} s.")
        self.mount.forget_plans()
        self.scribe.touch()

    def memory(self) -> Memory:
        """What must survive a restart."""
        return Memory(
            wish=self.wish,
            move_to_deg=self.move_to,
            trips=tuple(
                t for t in self.latch.blocking if CAUSES[t.name].latches or t.name == "wind"
            ),
            sun_sensor_suspect=self.guide.suspect,
            boot_id=self.hardware.clock.boot_id,
            clock=self.sky.history,
            **self.mount.to_remember(),
        )
