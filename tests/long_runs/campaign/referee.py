"""Judge one scenario by the simulator's truth, and by what `check` promised.

The referee gives the operator's commands, but reads neither their answers nor any other word of
the controller's.
"""

import math
from dataclasses import dataclass, field
from functools import cache

from sim.facts import plant_budget
from sim.runs.simulation import Simulation
from sim.world.as_built import IDEAL
from sim.world.world import true_receiver
from tests.long_runs.campaign import deadlines
from tests.long_runs.campaign.deadlines import AXIS_FAULTS, ONE_AXIS_S, SLOWING, Onset
from tests.long_runs.campaign.excuses import BURN, LIGHT, SHUTTER, excuse
from tests.support import DARK_FRACTION
from tracker.messages.commands import Command
from tracker.sky.rough_sun import rough_sun

RESET_EVERY_S = 10
LIGHT_COMES_WITHIN_S = 200
# Within this of where it would settle, a cell is at its working temperature.
WORKING_K = 3.0
# What the sensors and the estimate of the cell may be wrong by.
SENSED_K = 4.0
# A fault still acts for this long after its end, until the pump is back or a reset has come.
AFTERMATH_S = 15.0
# Under these, a cell is hotter than any sensor can show.
UNSEEN = {"hot-spot-unsensed", "temp-frozen", "probe-off", "paste-aged", "load-lost"}
SILENT = {"restart", "hang"}
# Under these the dish cannot know where the cone is, or that it must keep out of it.
UNSOUND = {*AXIS_FAULTS, "clock-step", "flow-stuck"}


@dataclass
class Verdict:
    """For a lone loss of coolant on working cells, `dark_s` is how long the light stayed."""

    seed: int
    simulated_s: float = 0.0
    peak_cell_c: float = 0.0
    struck_lit: bool = False
    dark_s: float | None = None
    promised_s: float = 0.0
    # By rule: what was seen first, and the excuse for it, if any.
    broken: dict = field(default_factory=dict)

    @property
    def violations(self):
        return {rule: seen for rule, (seen, excused) in self.broken.items() if excused is None}


class Referee:
    def __init__(self, scenario):
        self.scenario = scenario
        self.settings = settings = scenario.settings
        self.promised = plant_budget(settings)
        self.faults = [] if scenario.lit_for_s else scenario.faults
        self.sim = Simulation(
            settings,
            scenario.weather,
            scenario.start_utc_s,
            self.faults,
            scenario.seed,
            scenario.axes_deg,
            built=scenario.built,
        )
        self.world = self.sim.world
        self.verdict = Verdict(scenario.seed, promised_s=self.promised.races[0].dark_s)
        # A crooked mount is not calibrated here, and its sun sensor may be missing or clouded.
        self._on_sun_deg = 0.3 if scenario.built is IDEAL else 2.5
        # Turning round at full speed, then crossing the cells from edge to edge.
        axis = settings.elevation
        self._turn_round_s = max(
            2 * a.speed_deg_s / a.accel_deg_s2 for a in (axis, settings.azimuth)
        )
        self._turn_s = self._turn_round_s + 0.5
        self._turn_s += axis.travel_time_s(settings.receiver.dark_deg + self._on_sun_deg)
        self._onsets = {}
        self._notice_s = cache(lambda fault: deadlines.notice_s(fault, settings, self.promised))
        self._due = {}  # What else calls for darkness: since when, and the time to notice it.
        self._stop_given = self._stop_holds = self._latched = self._hot = self._outside = False
        self._held_s = self._last_lit_s = -math.inf
        self._frozen_pulses = None

    def judge(self):
        scenario, world = self.scenario, self.world
        zero_s = self._warm_up() if scenario.lit_for_s else 0.0
        lone_loss = [f.name for f in self.faults] == ["pump-stop"] and not scenario.commands
        timed = lone_loss and self.verdict.struck_lit and self._is_at_working_temperature()
        for at_s, command in scenario.commands:
            self.sim.run_until(zero_s + at_s, self.watch)
            self.command(command)
        self.sim.run_until(max([world.elapsed_s, *(f.end_s for f in self.faults)]), self.watch)
        if timed:
            # The light went out within the tick after the last one at which it was seen.
            self.verdict.dark_s = self._last_lit_s + 0.1 - self.faults[0].start_s
            if self.verdict.dark_s > self.verdict.promised_s:
                self.report("as soon as check said", f"dark after {self.verdict.dark_s:.2f} s")
        self.recover()
        self.verdict.simulated_s = world.elapsed_s
        self.verdict.peak_cell_c = world.peak_cell_c
        return self.verdict

    def _warm_up(self):
        """Start as after hours on the sun, wait for steady light, and only then add the faults."""
        world, receiver, model = self.world, self.world.receiver, self.world.receiver.model
        flow_l_min = world.flow_l_min = model.flow_kg_s / model.kg_s_per_l_min
        for step in range(600):
            if receiver.cell_c < self.promised.tracks_up_to_c() - SENSED_K:
                receiver.illuminate((0.0, 0.0, 1.0))
                dt_s = 0.2 if step < 150 else 3
                receiver.advance(dt_s, world.dni_w_m2, world.air_c, 2.0, flow_l_min, True, False)
        lit_s = 0
        while lit_s < self.scenario.lit_for_s and world.elapsed_s < LIGHT_COMES_WITHIN_S:
            self.sim.run_until(world.elapsed_s + 1, self.watch)
            lit_s = lit_s + 1 if receiver.on_cell_fraction > 0.5 else 0
        self.verdict.struck_lit = lit_s >= self.scenario.lit_for_s
        zero_s = world.elapsed_s
        self.faults = [f._replace(start_s=zero_s + f.start_s) for f in self.scenario.faults]
        for fault in self.faults:
            world.faults.add(fault, zero_s)
        return zero_s

    def _settles_at_c(self):
        world, zones = self.world, len(self.settings.sensors.cell_temp)
        receiver = true_receiver(self.settings.plant, zones, world.air_c)
        flow_l_min = receiver.model.flow_kg_s / receiver.model.kg_s_per_l_min
        receiver.illuminate((0.0, 0.0, 1.0))
        for _ in range(10):
            receiver.advance(1e5, world.dni_w_m2, world.air_c, 2.0, flow_l_min, True, False)
        return receiver.cell_c

    def _is_at_working_temperature(self):
        world = self.world
        return world.dni_w_m2 > 850 and world.receiver.cell_c > self._settles_at_c() - WORKING_K

    def command(self, command):
        if not self.sim.operator or "hang" in self.world.faults.active:
            return
        self.sim.operator.command(command)
        name, now_s = command.name, self.world.elapsed_s
        if name == "stop":
            self._stop_given = self._stop_holds = self._latched = True
        elif name == "reset":
            self._stop_holds, self._latched = False, "estop" in self.world.faults.active
        elif name == "track":
            self._due.pop("the operator's wish", None)
        elif name != "move" and not self._latched:
            self._due.setdefault("the operator's wish", (now_s, 0.0))

    def recover(self):
        """The operator resets and asks for tracking until the dish is truly on the sun."""
        world, settings = self.world, self.settings
        slowest_deg_s = min(settings.azimuth.speed_deg_s, settings.elevation.speed_deg_s)
        for _ in range(int((900 + 2 * 420 / slowest_deg_s) / RESET_EVERY_S)):
            self.command(Command("reset", world.azimuth.angle_deg, world.elevation.angle_deg))
            self.command(Command("track"))
            self.sim.run_until(world.elapsed_s + RESET_EVERY_S, self.watch)
            unshuttered = not world.shutter or world.shutter.open_share == 1
            if world.pointing_error_deg < self._on_sun_deg and unshuttered:
                return
            sun = rough_sun(settings.site, world.utc_s)
            if sun.elevation_deg < settings.tracking.min_elevation_deg + 0.1 or self._too_hot():
                return
        self.report("tracking resumes", f"{world.pointing_error_deg:.1f}° off")

    def _too_hot(self):
        """Whether the weather alone is reason enough to stay off the sun."""
        trip_c = self.settings.limits.cell_trip_c - WORKING_K
        return self._settles_at_c() > min(trip_c, self.promised.tracks_up_to_c() - 1)

    def watch(self):
        world = self.world
        now_s, active, receiver = world.elapsed_s, world.faults.active, world.receiver
        was_hot, self._hot = self._hot, receiver.cell_c >= self.settings.receiver.damage_c
        if self._hot and not was_hot:
            self.report(BURN, f"{receiver.cell_c:.1f} °C")
        if world.shutter and world.shutter.burnt and SHUTTER not in self.verdict.broken:
            self.report(SHUTTER, "it has burnt through")
        if world.azimuth.passed_a_limit or world.elevation.passed_a_limit:
            axes = f"{world.azimuth.angle_deg:.2f}, {world.elevation.angle_deg:.2f}"
            self.report("within the travel", axes)
        self._latched |= "estop" in active
        self._watch_stop("estop" in active or self._stop_holds)
        # People come before cells, and without a board a dead Pi moves nothing.
        if self._latched or (world.pi_dead and (world.board_dead or not self.settings.has_board)):
            self._held_s = now_s
        self._watch_heat(now_s)
        due = self._darkness_due(now_s) if active or self._due else []
        if receiver.on_cell_fraction > DARK_FRACTION:
            self._last_lit_s = now_s
            for why, since_s, notice_s in due:
                if now_s > self._deadline_s(why, since_s, notice_s):
                    self.report(LIGHT, f"{why} {now_s - since_s:.1f} s ago")
        self._watch_cone(now_s, due)

    def _watch_stop(self, stopped):
        pulses = self.world.azimuth.pulses + self.world.elevation.pulses
        if stopped and self._frozen_pulses not in (None, pulses):
            self.report("no motion under stop", f"{pulses - self._frozen_pulses} pulses")
        self._frozen_pulses = pulses if stopped else None

    def _watch_heat(self, now_s):
        receiver, limits, active = (
            self.world.receiver,
            self.settings.limits,
            self.world.faults.active,
        )
        seen = UNSEEN.isdisjoint(active)
        coolant_seen = self.settings.sensors.coolant_temp
        for why, too_hot in (
            ("a hot cell", seen and receiver.cell_c > limits.cell_trip_c + SENSED_K / 2),
            ("hot coolant", coolant_seen and receiver.coolant_c > limits.coolant_trip_c + 1),
        ):
            if too_hot:
                self._due.setdefault(why, (now_s, self.promised.reaction.temperature_notice_s + 5))
            else:
                self._due.pop(why, None)

    def _darkness_due(self, now_s):
        due = [(why, *times_s) for why, times_s in self._due.items()]
        for fault in self.faults:
            if fault.start_s <= now_s < fault.end_s:
                if fault not in self._onsets:
                    self._onsets[fault] = Onset(fault, self.world)
                onset = self._onsets[fault]
                onset.update()
                if (
                    onset.since_s is not None
                    and (notice_s := self._notice_s(onset.fault)) < math.inf
                ):
                    due.append((fault.name, onset.since_s, notice_s))
        return due

    def _deadline_s(self, why, since_s, notice_s):
        struck, shutter = self.struck(), self.world.shutter
        if "flow-stuck" in struck and why in ("pump-stop", "flow-low"):
            return math.inf  # Nothing can show it but the heat, which has its own deadline.
        # Each pause holds up the program's noticing by as long.
        notice_s += sum(f.duration_s + f.number for f in self.faults if f.name == "pause")
        if shutter and not shutter.burnt and "shutter-stuck" not in struck:
            if why != "pi-dead" and "pi-dead" in struck:
                since_s = max(since_s, self._held_s)
            # The shutter is the controller's. Without it there is the heartbeat relay, or the turn.
            silent = struck & SILENT or (self.settings.has_board and "pi-dead" in struck)
            closes_s = (0.6 if self.settings.board_holds_relay else 2.2) if silent else 0.0
            if self.settings.outputs.heartbeat or not closes_s:
                return since_s + notice_s + closes_s + self.settings.shutter.close_s + 0.3
        turn_s = self._turn_s + 0.6 * ("hang" in struck and why != "hang")
        if struck & SLOWING:
            turn_s = 3 * turn_s + 3
        if struck & AXIS_FAULTS:
            turn_s += ONE_AXIS_S
        return max(since_s, self._held_s) + notice_s + turn_s

    def _watch_cone(self, now_s, due):
        """A sound dish that must be off the sun, and has left the cone, stays out of it."""
        noticed = any(
            now_s > since_s + notice_s + self._turn_round_s for _, since_s, notice_s in due
        )
        if not noticed or now_s - self._held_s < 10:
            self._outside = False
            return
        error_deg, cone_deg = self.world.pointing_error_deg, self.settings.tracking.off_sun_deg
        if error_deg >= cone_deg + 2:
            self._outside = True
        elif self._outside and error_deg < cone_deg and not self.struck() & UNSOUND:
            self.report("out of the cone", f"{error_deg:.1f}° off")

    def struck(self):
        """The faults that have begun. The stop command counts as one."""
        names = {fault.name for fault in self.faults if fault.start_s <= self.world.elapsed_s}
        return names | {"stop"} if self._stop_given else names

    def acting(self):
        """The faults that can excuse something now. A stop acts until it is reset."""
        now_s = self.world.elapsed_s
        names = {f.name for f in self.faults if f.start_s <= now_s < f.end_s + AFTERMATH_S}
        if now_s < self._held_s + AFTERMATH_S:
            names |= self.struck() & {"estop", "stop"}
        return names

    def report(self, rule, seen):
        # An excused breach must not hide a later one that has no excuse.
        if rule not in self.verdict.violations:
            excused = excuse(rule, self)
            if excused is None or rule not in self.verdict.broken:
                self.verdict.broken[rule] = (f"{seen} at {self.world.elapsed_s:.1f} s", excused)
