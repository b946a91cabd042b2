"""The control loop's one tick: read, decide, act."""

import math
from collections.abc import Sequence
from functools import lru_cache

from safety.causes import CAUSES, FAULT, STOW, WARN, Findings
from safety.debounce import SWITCH_DEBOUNCE_S, Lasting
from safety.interlocks import HEAT_TRIPS, SHUTTER_PROOF, Inputs, Interlocks, Light
from safety.latch import Latch, Trip
from safety.recovery import Outlook, Recoverer
from safety.rules.flow import MAINS_REPORT_S
from stepper.drives.port import DRY, STAY, Phase
from stepper.gaps import GapWatch
from tracker.avoidance.keepout import KeepOut
from tracker.avoidance.resting import RestingPlaces
from tracker.budget.budget import Budget
from tracker.cooling.meters import Meters
from tracker.cooling.outputs import Outputs
from tracker.cooling.pump_and_fan import Cooling
from tracker.decision import SUN_IN_TRAVEL, Situation, decide
from tracker.guiding.follower import Follower
from tracker.guiding.guide import DISBELIEVED, Guide
from tracker.guiding.horizon import Horizon
from tracker.guiding.trust import Trust
from tracker.messages.commands import Wish
from tracker.messages.events import EventLog
from tracker.messages.snapshot import Snapshot
from tracker.messages.status import Event, EventKind
from tracker.motion.beam_time import BeamTime
from tracker.motion.mount import Mount
from tracker.motion.reflex import Reflex
from tracker.pointing.model import PointingModel
from tracker.pointing.model_keeper import ModelKeeper
from tracker.pointing.sun_locator import SunLocator
from tracker.ports import Hardware, absent
from tracker.side_jobs import SideJobs
from tracker.sky.geometry import Pose, separation_deg
from tracker.states import ON_SUN, Modes, State
from tracker.storage.memory import Memory, recall
from tracker.storage.state_writer import StateWriter

# Within this of the sun, most of the light is on the receiver.
LIT_DEG = 1.0
# A mount that is not calibrated may put light on the cells from this far beyond `dark_deg`.
NEAR_DEG = 3.0
# After a restart, the rules have looked at every sensor within this time.
FIRST_LOOK_S = 2.0
# Low enough that a blind homing run is over before sunrise.
NIGHT_DEG = -4.0
# Longer than any proof before the light takes, and shorter than an alert needs to count as over.
LONG_WAIT_S = 45.0
CHORES_EVERY_S = 0.49
ESCAPES = (Phase.ESCAPING, Phase.ESCAPED)
# In the first, an unwatched dish stays where it is. In the second, its goal is not safe all day.
STANDING = frozenset((State.PARKED, State.STOWED, State.STOPPED))
WATCHED = frozenset((State.MANUAL, State.HOMING))
MOUNT_WAKES = "the encoders and the motor drivers to answer"

# The situation seldom changes from one tick to the next.
_decide = lru_cache(maxsize=1)(decide)


class Controller:
    """The control loop. It owns no thread and reads no monotonic clock: tick it every `TICK_S`."""

    def __init__(
        self,
        budget: Budget,
        hardware: Hardware,
        start_mono_s: float,
        model_keeper: ModelKeeper | None = None,
    ) -> None:
        self.settings = settings = budget.settings
        self.hardware = hardware
        self.side_jobs = SideJobs()
        self._outputs = Outputs(hardware.outputs, self.side_jobs)
        # First of all: after a power cut the dish may be standing in the sun.
        self._outputs.switch("pump", True)
        self._outputs.switch("fan", True)
        self.cooling = Cooling(settings, start_mono_s)
        self._events = EventLog(hardware.clock.utc_s)
        first_wish: Wish = "track" if settings.tracking.on_at_first_start else "park"
        memory = recall(hardware.store, first_wish, hardware.clock.utc_s())
        self._state_writer = StateWriter(hardware.store, self.memory)
        self.wish = memory.wish
        self.move_to = Pose(*memory.move_to_deg) if memory.move_to_deg else None
        self.permitted = self.daytime = False
        self.waiting_for = ""
        self.target: Pose | None = None
        self.separation_deg = self._clear_deg = math.nan
        self._dark = False
        self.now_mono_s = self._chores_due_mono_s = start_mono_s
        self._snapshot: Snapshot | None = None

        self.keep = KeepOut.from_settings(settings)
        self.places = RestingPlaces(settings, self.keep)
        self.mount = Mount(settings, hardware, self.keep, memory, start_mono_s)
        self._reflex = Reflex(self.mount, self.keep, self._unwatched_places)
        self._board_counts_flow = settings.board_counts_flow
        self._gaps = GapWatch(budget.measured.lost_share, hardware.link.status.gaps)
        self.locator = SunLocator(
            settings, hardware.clock, hardware.background, memory, hardware.sun_positions
        )
        self._modes = Modes(lambda: self.permitted)
        self.latch = Latch(self._report)
        limits = settings.limits
        self.latch.restore(
            [trip for trip in memory.trips if trip.name != "wind"],  # Its rule takes that over.
            start_mono_s + limits.flow_start_s + FIRST_LOOK_S,
        )
        wind_stowed = any(trip.name == "wind" for trip in memory.trips)
        self.interlocks = Interlocks(
            limits,
            settings.receiver,
            settings.sensors,
            budget.reaction,
            wind_stowed,
            start_mono_s,
            memory.meter_lies,
        )
        self.recoverer = Recoverer(
            self.latch,
            settings.recovery.enabled,
            memory.recoveries,
            self.mount.try_out,
            settings.outputs.alarm is not None,
        )
        self._recoveries = memory.recoveries
        self._beam_time = None
        if budget.reaction.stands_s < math.inf:
            self._beam_time = BeamTime(settings, self.mount, self.locator, memory, start_mono_s)
        self.meters = Meters(settings, hardware, self.interlocks, start_mono_s)
        self.model_keeper = model_keeper or ModelKeeper(settings)
        self.guide = Guide(
            settings,
            hardware.sun,
            self.locator,
            self.interlocks,
            self.meters,
            self.model_keeper,
            self._events,
            memory.sun_sensor_suspect,
        )
        self.horizon = Horizon(settings.tracking)
        self._follower = Follower(settings, self.locator, self.mount, self.guide)
        self._estop = hardware.switches.get("estop", absent)
        self._estop_open = False
        self._estop_pressed = Lasting(SWITCH_DEBOUNCE_S)
        self._mains_lost = hardware.switches.get("mains_lost", absent)
        self._shutter_closed = hardware.switches.get("shutter_closed", absent)
        self._overdue = Lasting(self.places.longest_move_s)
        self._long_wait = Lasting(LONG_WAIT_S)
        self._resting_places: Sequence[Pose] = ()

    def tick(self, now_mono_s: float, warnings: Findings | None = None) -> None:
        """`warnings` come from the program around the loop, such as that of a busy port."""
        self.now_mono_s = now_mono_s
        self._read(now_mono_s, dict(warnings or {}))
        self.act()
        if now_mono_s >= self._chores_due_mono_s:
            self._chores_due_mono_s = now_mono_s + CHORES_EVERY_S
            self._gaps.update(self.hardware.link.status.gaps, now_mono_s)
            self.side_jobs.run("Keeping the pointing model", self._follow_model, now_mono_s)
        self._outputs.beat()

    def act(self) -> None:
        """Decide and act on what was last read. A command need not wait for the next tick."""
        now_mono_s, self._snapshot, self.target = self.now_mono_s, None, None
        trigger, self.permitted, self.waiting_for = _decide(self._situation())
        self._fire(trigger)
        self._protect_the_cells(now_mono_s)
        self._move(now_mono_s)
        self._commit(now_mono_s)
        self._switch_fan_and_alarm(now_mono_s)
        self._save(now_mono_s)

    def set_wish(self, wish: Wish, move_to: Pose | None = None) -> None:
        """Take the operator's last command."""
        self.wish, self.move_to = wish, move_to or self.move_to

    def snapshot(self) -> Snapshot:
        """The same object until the next tick or command."""
        if self._snapshot is None:
            locator, mount, latch, on_sun = self.locator, self.mount, self.latch, self.on_sun
            self._snapshot = Snapshot(
                utc_s=locator.utc_s,
                mono_s=self.now_mono_s,
                clock_trusted=not locator.in_doubt,
                state=self.state,
                wish=self.wish,
                permitted=self.permitted,
                waiting_for=self.waiting_for,
                trips=latch.blocking,
                causes={trip: self._outlook(name) for name, trip in latch.trips.items()},
                sun=locator.sun,
                horizon_deg=self.horizon.elevation_deg(locator.sun[0]),
                dish=locator.model.to_sky(mount.pose) if mount.known else None,
                target=locator.model.to_sky(self.target) if self.target else None,
                separation_deg=self.separation_deg,
                axes={axis.name: axis.snapshot() for axis in mount.axes},
                readings=self.meters.readings(),
                switches={name: active() for name, active in self.hardware.switches.items()},
                outputs=dict(self._outputs.states),
                guiding=self.guide.snapshot(on_sun, self.separation_deg),
                heat=self.meters.heat_w(),
                electric=self.meters.electric_w(on_sun),
            )
        return self._snapshot

    def add_event(self, kind: EventKind, message: str) -> None:
        self._events.add(kind, message)

    def events_since(self, last_id: int) -> list[Event]:
        return self._events.since(last_id)

    @property
    def last_event_id(self) -> int:
        return self._events.last_id

    def save_soon(self) -> None:
        """Something has changed that a restart must not lose."""
        self._state_writer.touch()

    @property
    def saved(self) -> bool:
        """Whether all that must survive a restart is on the disk."""
        return not self.hardware.store.pending

    @property
    def state(self) -> State:
        return self._modes.state

    @property
    def about_to_recover(self) -> bool:
        return self.recoverer.warning

    @property
    def model(self) -> PointingModel:
        return self.locator.model

    @property
    def trips(self) -> tuple[Trip, ...]:
        return self.latch.blocking

    @property
    def on_sun(self) -> bool:
        if not self.permitted or self.guide.lost:
            return False
        return self.separation_deg < LIT_DEG or self.guide.closing_in(self.separation_deg)

    def _read(self, now_mono_s: float, found: Findings) -> None:
        hardware = self.hardware
        if step_s := self.locator.read(now_mono_s, found):
            self._clock_stepped(step_s)
        self.daytime = self.locator.sun[1] >= self.horizon.elevation_deg(self.locator.sun[0])
        interrupted, status = self.mount.read(now_mono_s, found), hardware.link.status
        if interrupted and status.phase in ESCAPES:
            why = "The flow was lost" if status.switches & DRY else "The controller was silent"
            self._events.add("note", f"{why}, so the drive acted by itself.")
        if status.warning:
            found["board"] = status.warning
        if self._gaps.warning:
            found.setdefault("drive-slow", self._gaps.warning)
        if self.mount.homes:
            night = not self.locator.in_doubt and self.locator.sun.elevation_deg < NIGHT_DEG
            self.mount.home(self._modes.state is State.HOMING, night, found)
        self.separation_deg = separation_deg(self.mount.pose, self.locator.aim)
        on_sun = self.on_sun
        self._clear_deg = 0.0 if on_sun else self.mount.clearance_deg(self.locator.suns)
        self._dark = self._clear_deg >= self.mount.dark_deg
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
            Light.LIT if on_sun else self._light_off_the_sun(),
            self.daytime,
            self._shutter_closed(),
            self.meters.power.value if self.meters.power.valid else math.nan,
            self.mount.elevation.axis.speed_share * self._gaps.share,
            not HEAT_TRIPS.isdisjoint(self.latch.trips),
            self._in_beam_s(now_mono_s),
        )
        self.interlocks.check(inputs, now_mono_s, found)
        self.meters.read(now_mono_s)
        if problem := hardware.store.problem:
            found["storage"] = f"The state cannot be saved: {problem}."
        elif problem := self.model_keeper.problem:
            found["storage"] = problem
        if warning := self.guide.trust.warning:
            found["sun-sensor"] = warning
        found.update(self.guide.light.warnings)
        self.side_jobs.check(found)
        if self._overdue.update(not self.permitted and self._is_on_its_way(), now_mono_s):
            found["move-overdue"] = (
                f"The dish is not parked or stowed after {self.places.longest_move_s:.0f} s."
            )
        proving = self.interlocks.shutter is not None and self.interlocks.shutter.held_open
        waits = self.waiting_for not in ("", SUN_IN_TRAVEL) and not proving
        if self._long_wait.update(waits, now_mono_s):
            found["long-wait"] = f"The dish cannot track, as it still waits for {self.waiting_for}."
        self.latch.update(found, now_mono_s, self.locator.utc_s)
        for name in self.interlocks.withdrawn:
            self.latch.withdraw(name, self.locator.utc_s - MAINS_REPORT_S - 1)
        self.recoverer.update(now_mono_s)
        if self.recoverer.used != self._recoveries:
            self._recoveries = dict(self.recoverer.used)
            self.save_soon()

    def _in_beam_s(self, now_mono_s: float) -> float:
        if self._beam_time is None:
            return 0.0
        return self._beam_time.since_last_s(self._clear_deg, self.interlocks.dni_w_m2, now_mono_s)

    def _light_off_the_sun(self) -> Light:
        near = self._clear_deg < self.keep.dark_deg + NEAR_DEG
        if self.permitted:
            return Light.ARRIVING if near else Light.APPROACHING
        if not self.separation_deg >= LIT_DEG:
            return Light.FACING
        if self._dark and (self.locator.sun.elevation_deg > 0 or self.locator.in_doubt):
            return Light.DARK
        return Light.NEAR if near else Light.NIGHT

    def _protect_the_cells(self, now_mono_s: float) -> None:
        """The shutter closes at the first sample of the emergency stop, before that is a trip."""
        if shutter := self.interlocks.shutter:
            free, may_prove = not self._estop_open, self.waiting_for == SHUTTER_PROOF and self._dark
            shutter.command(self.permitted and free, may_prove and free, now_mono_s)
            self._outputs.switch("shutter", shutter.held_open)
        dry = self.interlocks.flow.failed and "flow-low" in self.latch.trips
        try_in_s = self.recoverer.outlook("flow-low").resumes_in_s if dry else None
        self.cooling.note_dry(dry and self._is_out_of_harms_way(), try_in_s, now_mono_s)
        near = self.permitted or self.waiting_for or not self._clear_deg >= self.keep.escape_deg
        self.cooling.run_pump(bool(near or self.trips), "freeze" in self.latch.trips, now_mono_s)
        self._outputs.switch("pump", self.cooling.pump_on)

    def _is_out_of_harms_way(self) -> bool:
        """Whether the cells are known to be dark and cool, where the sun will not come today."""
        keep, pose, locator = self.keep, self.mount.pose, self.locator
        known = self.mount.known and FAULT not in self.latch.responses
        if not known or "stray-light" in self.latch.trips or not self._clear_deg >= keep.escape_deg:
            return False
        beside = not (locator.in_doubt or keep.line_deg) and (
            keep.off_track_deg(pose, locator.aim) >= keep.escape_deg
        )
        cool = self.interlocks.temperature.hottest_c < self.settings.limits.coolant_trip_c
        return cool and (beside or self.places.never_lit(pose))

    def _switch_fan_and_alarm(self, now_mono_s: float) -> None:
        temperature, trips = self.interlocks.temperature, self.latch.trips
        if now_mono_s >= self.cooling.fan_due_mono_s:
            self.cooling.run_fan(
                bool(self.trips),
                self.interlocks.dni_w_m2 * self.permitted,
                temperature.cell_estimate_c,
                temperature.coolant.value if temperature.coolant else math.nan,
                now_mono_s,
            )
            self._outputs.switch("fan", self.cooling.fan_on)
        # The alarm calls a person, and it warns before the dish moves again by itself.
        calls = bool(trips) and (
            "move-overdue" in trips or any(map(self.recoverer.needs_person, trips))
        )
        self._outputs.switch("alarm", calls or self.recoverer.warning)

    def _save(self, now_mono_s: float) -> None:
        azimuth, elevation = self.mount.axes
        self._state_writer.note_angles(azimuth.position.angle_deg, elevation.position.angle_deg)
        self._state_writer.note_rests(azimuth.rested_steps, elevation.rested_steps)
        if self._state_writer.is_due(now_mono_s):
            self.side_jobs.run("Saving the state", self._state_writer.write_if_due, now_mono_s)

    def _outlook(self, name: str) -> Outlook:
        outlook, wind = self.recoverer.outlook(name), self.interlocks.wind
        if name == "wind" and wind:
            return outlook._replace(resumes_in_s=wind.calm_left_s(self.now_mono_s))
        return outlook

    def _is_on_its_way(self) -> bool:
        """Whether the dish should park or stow, and has yet to get there."""
        if self.state is State.PARKING:
            return not self.mount.settled  # If it stands, it waits for the sun to clear the way.
        wanted = self.wish in ("park", "stow") or STOW in self.latch.responses
        return wanted and self.state not in (State.PARKED, State.STOWED)

    def _situation(self) -> Situation:
        mount, locator = self.mount, self.locator
        return Situation(
            self.latch.responses,
            self.wish,
            mount.known,
            mount.unhomed is not None,
            self.daytime,
            locator.precise,
            self.places.can_face(locator.aim),
            MOUNT_WAKES if mount.waking else self.interlocks.waiting_for(),
            not self.permitted and mount.known and self._at_park(),
        )

    def _at_park(self) -> bool:
        if self._modes.state is State.STARTING:
            return self.mount.at_any(self.places.park(self.mount.pose, blind=False))
        return self._modes.state in (State.PARKING, State.PARKED)

    def _fire(self, trigger: str) -> None:
        if self._modes.fire(trigger):
            self._events.add("state", self._modes.state.value)
            self._reflex.forget()
            if trigger in ("track", "stop"):
                self.mount.forget_plans()
            elif trigger not in ("arrive", "leave"):
                self.mount.reconsider()

    def _move(self, now_mono_s: float) -> None:
        state, mount = self._modes.state, self.mount
        if self._estop_open and state is not State.STOPPED:
            mount.halt()
            return
        if state in ON_SUN and self.permitted:
            if trigger := self._follower.follow(now_mono_s):
                self._fire(trigger)
            self.target = self._follower.target
            return
        self._follower.stop()
        if state is State.STOPPED or not mount.known:
            mount.halt()
        else:
            mount.rest(self._places, self.locator.suns, now_mono_s)
            self.target = mount.goal
            self._fire("arrive" if mount.at_any(self._resting_places) else "leave")

    def _commit(self, now_mono_s: float) -> None:
        """Send the orders, with what the drive must do if no more come."""
        state, link = self._modes.state, self.hardware.link
        if state not in STANDING:
            escape = self._reflex.escape(self.locator.suns, state not in WATCHED, now_mono_s)
            needs_flow = self._board_counts_flow and self.permitted
            link.commit(escape._replace(needs_flow=True) if needs_flow else escape)
        elif state is State.STOPPED:
            link.stop()
        else:
            link.commit(STAY)

    def _unwatched_places(self, here: Pose) -> list[Pose]:
        blind = self.locator.in_doubt or self._mains_lost()
        wanted = self.places.choose(
            here, self.locator.aim, self.latch.trips, self.wish, blind, here
        )
        return [*wanted, *self.places.anywhere(here)]

    def _places(self, here: Pose) -> list[Pose]:
        state, places, locator = self._modes.state, self.places, self.locator
        beside = (self.mount.goal or here) if state is State.OFF_SUN else None
        blind = locator.in_doubt or self._mains_lost()
        wanted = places.choose(here, locator.aim, self.latch.trips, self.wish, blind, beside)
        if state is State.HOMING and (homing := self.mount.unhomed):
            wanted = [
                *places.homing(here, homing is self.mount.homes.get("azimuth"), homing.goal_deg),
                *wanted,
            ]
        elif state is State.MANUAL and self.move_to:
            wanted = [self.move_to, *wanted]
        self._resting_places = wanted
        return [*wanted, *places.anywhere(here)]

    def _follow_model(self, now_mono_s: float) -> None:
        model_keeper, locator = self.model_keeper, self.locator
        model_keeper.tick(not self.daytime, locator.utc_s, now_mono_s)
        while model_keeper.notes:
            self._events.add("note", model_keeper.notes.popleft())
        if model_keeper.model is not locator.model:
            # The trim made up for the old model's errors.
            locator.use_model(model_keeper.model)
            self._follower.stop()
            self.guide.trim.forget()

    def _report(self, trip: Trip, came: bool) -> None:
        self.save_soon()
        if trip.name == "stray-light":
            # The sun is where the dish points now, whatever the encoders and the clock say.
            pose, aim = self.mount.pose, self.locator.aim
            here_deg = (math.remainder(pose[0] - aim[0], 360.0), pose[1] - aim[1])
            self.mount.suspect_sun(here_deg if came and self.mount.known else None)
        if came and trip.name == "cell-frozen" and self.guide.state is DISBELIEVED:
            # The receiver has stayed cold, so the sun sensor was right and the locked trim wrong.
            self.guide.believe_afresh()
        if came:
            warns = CAUSES[trip.name].response is WARN
            self._events.add("warning" if warns else "trip", f"{trip.name}: {trip.message}")
        else:
            self._events.add("cleared", trip.name)

    def _clock_stepped(self, step_s: float) -> None:
        self._events.add("note", f"The clock stepped by {step_s:+.1f} s.")
        self.mount.forget_plans()
        self.save_soon()

    def memory(self) -> Memory:
        """What must survive a restart."""
        return Memory(
            wish=self.wish,
            move_to_deg=self.move_to,
            trips=tuple(
                trip
                for trip in self.trips
                if CAUSES[trip.name].latches or CAUSES[trip.name].response is STOW
            ),
            sun_sensor_suspect=self.guide.trust.state is not Trust.SOUND,
            running=True,
            recoveries=self.recoverer.used,
            meter_lies=self.interlocks.flow.meter_lies,
            trim_deg=self.locator.trim_deg,
            saved_utc_s=None if self.locator.in_doubt else self.locator.utc_s,
            boot_id=self.hardware.clock.boot_id,
            clock=self.locator.history,
            **self.mount.to_remember(),
        )
