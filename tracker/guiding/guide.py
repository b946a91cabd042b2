"""Guiding: the sun sensor's trim, the search, the scan, and the sightings that they yield."""

import math
from collections.abc import Sequence
from enum import StrEnum, auto

from safety.debounce import Lasting
from safety.interlocks import Interlocks
from safety.readings import Sensor
from stepper.machine import Change, Machine
from tracker.cooling.meters import Meters
from tracker.guiding import excursions
from tracker.guiding.light import LightWatch
from tracker.guiding.sun_sensor import Glimpse, glimpse, steady_mean
from tracker.guiding.trim import JUMP_DEG, Offset, Trim
from tracker.guiding.trust import SensorTrust, Trust
from tracker.messages.events import EventLog
from tracker.messages.snapshot import GuideMode, Guiding
from tracker.pointing.model_keeper import ModelKeeper
from tracker.pointing.sun_locator import SunLocator
from tracker.settings.tables import Settings
from tracker.sky.geometry import Pose, apart_deg

# A little under five ticks, so that jitter does not make it six.
EVERY_S = 0.49
# Glimpses in a window: few to get on the sun quickly, more once locked.
WINDOW = {False: 3, True: 10}
DWELL_S = 1.2
SUN_IS_OUT_W_M2 = 300.0
# Long enough for the receiver to show whether the light is on it after all.
LOST_S = 20.0
SEARCH_EVERY_S = 1800.0
SIGHTING_EVERY_S = 60.0
# A trim that still has farther to go than this gives no sighting.
SIGHTING_DEG = 0.02
# A trim this old was made for another part of the sky.
STALE_S = 3 * 3600.0


class Phase(StrEnum):
    HOLDING = auto()
    LOOKING = auto()  # It waits for the sensor's first verdict.
    CONVERGING = auto()
    LOCKED = auto()
    DISBELIEVED = auto()
    SEARCHING = auto()
    SCANNING = auto()


HOLDING, LOOKING, CONVERGING, LOCKED, DISBELIEVED, SEARCHING, SCANNING = Phase
BY_SENSOR = (HOLDING, LOOKING, CONVERGING, LOCKED, DISBELIEVED)
TABLE = (
    Change((HOLDING,), "tracking begins", LOOKING),
    Change(BY_SENSOR, "the trim moves far", CONVERGING),
    Change(BY_SENSOR, "the trim settles", LOCKED),
    Change(BY_SENSOR, "asks for too much", DISBELIEVED),
    Change((LOOKING, CONVERGING, LOCKED), "the light changes", HOLDING),
    Change((HOLDING, DISBELIEVED), "the sun is lost", SEARCHING),
    Change(BY_SENSOR, "a scan is due", SCANNING),
    Change(tuple(Phase), "no sun in view, or the end", HOLDING),
)
MODES: dict[Phase, GuideMode] = {
    CONVERGING: "guiding",
    LOCKED: "guiding",
    SEARCHING: "searching",
    SCANNING: "scanning",
}


class Guide(Machine[Phase]):
    """Guiding by the sun sensor, a search or a scan.

    `offset` is where a search or a scan has the dish, from the trimmed sun. The sun is `lost` if
    the sensor is at odds with the mount, and nothing says that the sensor is the one at fault.
    """

    def __init__(
        self,
        settings: Settings,
        quadrants: Sequence[Sensor],
        locator: SunLocator,
        interlocks: Interlocks,
        meters: Meters,
        model_keeper: ModelKeeper,
        events: EventLog,
        sensor_suspect: bool,
    ) -> None:
        super().__init__(TABLE, HOLDING)
        self.trim = Trim(locator)
        self.trust = SensorTrust(sensor_suspect and bool(quadrants))
        self.light = LightWatch(settings, interlocks, meters, self.trim)
        self._settings = settings
        self._quadrants = quadrants
        self._locator = locator
        self._interlocks = interlocks
        self._meters = meters
        self._model_keeper = model_keeper
        self._events = events
        self._glimpse: Glimpse | None = None
        self._error_deg = math.nan
        self._due_mono_s = self._search_due_mono_s = self._scan_due_mono_s = -math.inf
        self._sighting_due_mono_s = self._trimmed_mono_s = -math.inf
        self.rest()

    @property
    def mode(self) -> GuideMode:
        """The state, as the status names it."""
        return MODES.get(self.state, "holding" if self._quadrants else "none")

    @property
    def reach_deg(self) -> float:
        """The largest trim, whoever asks for it."""
        guiding = self._settings.guiding
        return max(guiding.search_deg + guiding.half_range_deg, guiding.trim_max_deg)

    def snapshot(self, on_sun: bool, separation_deg: float) -> Guiding:
        """Unless the sun sensor guides, the error is what the encoders make of it."""
        locator, keeper = self._locator, self._model_keeper
        error_deg = self._error_deg if self.mode == "guiding" else separation_deg
        return Guiding(
            self.mode,
            error_deg if on_sun else math.nan,
            apart_deg(locator.sun_vector, locator.aim_vector, locator.aim),
            keeper.model_number,
            keeper.calibrating,
            keeper.verdict,
            self.light.seen,
        )

    def closing_in(self, separation_deg: float) -> bool:
        """A large first trim moves the aim away from the dish, but takes no light off it."""
        return self.state is CONVERGING and separation_deg < self._settings.guiding.half_range_deg

    def begin(self, now_mono_s: float) -> None:
        """Call it as tracking begins."""
        if now_mono_s - self._trimmed_mono_s > STALE_S:
            self.trim.clear()
        if self._quadrants:
            self._fire("tracking begins")
        self.light.begin(now_mono_s)

    def rest(self) -> None:
        """The dish leaves the sun: any search or scan ends, and the trim is held."""
        self._fire("no sun in view, or the end")
        self.offset: Offset | None = None
        self.lost = False
        self.trust.rest()
        # What the sensor saw, and what it would have seen with the dish on its target.
        self._window: list[tuple[Glimpse, Glimpse]] = []
        self._astray, self._dwelt = Lasting(LOST_S), Lasting(DWELL_S)

    def nudge(self, pose: Pose, offset: Offset, now_mono_s: float) -> None:
        self._locator.shift_trim(pose, *offset)
        self._trimmed_mono_s = now_mono_s

    def believe_afresh(self) -> None:
        """The sensor was seen to. It may have been wrong when the trim locked on it."""
        self.trim.unlock()
        self.trust.forgive()
        self._search_due_mono_s = -math.inf

    def start_scan(self, now_mono_s: float) -> None:
        self._scan_due_mono_s = now_mono_s + 60 * self._settings.guiding.scan_every_min
        reach_deg = 0.75 * self._settings.receiver.dark_deg
        self._set_out("a scan is due", excursions.scan(self._output, reach_deg))

    def update(self, pose: Pose, on_target: bool, rough_deg: float, now_mono_s: float) -> None:
        """Call it every tick while light is permitted. `rough_deg` blurs the axes' angles."""
        if now_mono_s < self._due_mono_s:
            return
        self._due_mono_s, settings = now_mono_s + EVERY_S, self._settings
        if self._quadrants:
            self._glimpse = glimpse(self._quadrants, settings.guiding, now_mono_s)
        if self.state in (SEARCHING, SCANNING):
            if self._dwelt.update(on_target, now_mono_s):
                self._step(now_mono_s)
            return
        if not on_target:
            self._window = []
            return
        if self._quadrants:
            self._follow_sensor(pose, rough_deg, now_mono_s)
            self._watch_for_loss(now_mono_s)
        scans = settings.guiding.scan_every_min and settings.sensors.power
        due = scans and self.state not in MODES and now_mono_s >= self._scan_due_mono_s
        if due and not self._interlocks.dni_w_m2 < SUN_IS_OUT_W_M2:
            self.start_scan(now_mono_s)

    def _follow_sensor(self, pose: Pose, rough_deg: float, now_mono_s: float) -> None:
        seen, locator = self._glimpse, self._locator
        if seen is None:
            self._fire("no sun in view, or the end")
            self._window = []
            if now_mono_s - self._trimmed_mono_s > STALE_S and self.trust.state is Trust.SOUND:
                self.trim.recall(pose)
            return
        # Where the dish stands off its own target is no error of the mount's.
        right_deg, up_deg = apart_deg(locator.aim_vector, locator.model.optical_axis(*pose), pose)
        self._window.append((seen, Glimpse(seen[0] + right_deg, seen[1] + up_deg, seen.signal)))
        if len(self._window) >= WINDOW[self.trim.locked]:
            error, wanted = map(steady_mean, zip(*self._window, strict=True))
            self._window = []
            if error and wanted:
                self._error_deg = math.hypot(error[0], error[1])
                self._correct(pose, wanted[:2], rough_deg, now_mono_s)
            else:
                self._fire("the light changes")

    def _correct(self, pose: Pose, offset: Offset, rough_deg: float, now_mono_s: float) -> None:
        guiding, trim, trust = self._settings.guiding, self.trim, self.trust
        was_locked, size_deg = trim.locked, math.hypot(*offset)
        if was_locked and size_deg < JUMP_DEG + rough_deg:
            trust.note_agreement(now_mono_s)
        limit_deg = guiding.trim_max_deg
        if self._model_keeper.model_number:
            limit_deg = guiding.trim_max_calibrated_deg
            if trust.state is not Trust.SOUND:
                limit_deg = max(JUMP_DEG, trim.size_deg - trim.earned_deg)
        if not trim.offer(pose, offset, limit_deg, rough_deg, self.state is HOLDING, now_mono_s):
            self._fire("asks for too much")
            return
        trust.note_new_trim()
        self._fire("the trim settles" if trim.locked else "the trim moves far")
        self._trimmed_mono_s = now_mono_s
        if was_locked and trim.locked and trust.state is Trust.SOUND:
            keeper, wind = self._model_keeper, self._interlocks.channels.get("wind")
            wind_m_s = wind.value if wind and wind.valid else math.nan
            dni_w_m2 = self._interlocks.dni_w_m2
            keeper.add_error(self._locator.utc_s, self._error_deg, wind_m_s, dni_w_m2)
            if now_mono_s >= self._sighting_due_mono_s and size_deg < SIGHTING_DEG:
                self._sighting_due_mono_s = now_mono_s + SIGHTING_EVERY_S
                keeper.add_sighting(self._locator.sighting(pose, "sensor"))

    def _watch_for_loss(self, now_mono_s: float) -> None:
        guiding, blind = self._settings.guiding, self._glimpse is None
        sun_is_out = self._interlocks.dni_w_m2 >= SUN_IS_OUT_W_M2
        at_odds = sun_is_out if blind else self.state is DISBELIEVED
        self.trust.update(at_odds, blind, now_mono_s)
        # A receiver that is as warm as it should be is a second witness: the sensor is wrong.
        self.lost = at_odds and not (
            self.trust.has_agreed_lately(now_mono_s) or self._meters.receiver_is_lit()
        )
        may_search = guiding.search_deg and now_mono_s >= self._search_due_mono_s
        if self._astray.update(self.lost, now_mono_s) and may_search:
            self._search_due_mono_s = now_mono_s + SEARCH_EVERY_S
            search = excursions.search(self._seen, guiding.half_range_deg, guiding.search_deg)
            self._set_out("the sun is lost", search)

    def _set_out(self, event: str, excursion: excursions.Excursion) -> None:
        self._fire(event)
        self._excursion, self.offset = excursion, next(excursion)

    def _step(self, now_mono_s: float) -> None:
        self._dwelt = Lasting(DWELL_S)
        try:
            self.offset = next(self._excursion)
        except StopIteration as end:
            self._finish(end.value, now_mono_s)

    def _finish(self, found: Offset | None, now_mono_s: float) -> None:
        what, aim = "scan" if self.state is SCANNING else "search", self._locator.aim
        self.rest()
        if found is None or self.trim.size_after_deg(aim, found) > self.reach_deg:
            self._events.add("note", f"The {what} did not find the sun.")
            return
        self.nudge(aim, found, now_mono_s)
        self.trim.earn()
        self._events.add(
            "note", f"The {what} found the sun {found[0]:+.2f}° to the right, {found[1]:+.2f}° up."
        )
        if what == "scan":
            self._model_keeper.add_sighting(self._locator.sighting(aim, "scan"))

    def _seen(self) -> Offset | None:
        return self._glimpse[:2] if self._glimpse else None

    def _output(self) -> float:
        """The power for each W/m², so that a thin cloud changes nothing."""
        power, dni_w_m2 = self._meters.power, self._interlocks.dni_w_m2
        if not power.valid or dni_w_m2 < SUN_IS_OUT_W_M2:
            return math.nan
        return power.value if math.isnan(dni_w_m2) else power.value / dni_w_m2
