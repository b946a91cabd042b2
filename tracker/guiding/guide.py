"""Guiding: the sun sensor's trim, the search, the scan, and the sightings that they yield."""

import math

from safety.debounce import Lasting
from safety.interlocks import Interlocks
from tracker.cooling.meters import Meters
from tracker.guiding import excursions
from tracker.guiding.light import LightWatch
from tracker.guiding.sun_sensor import Glimpse, glimpse, steady_mean
from tracker.guiding.trim import JUMP_DEG, Trim
from tracker.messages.events import EventLog
from tracker.messages.snapshot import GuideMode, Guiding
from tracker.pointing.model_keeper import ModelKeeper
from tracker.pointing.sun_locator import SunLocator
from tracker.ports import Hardware
from tracker.settings.tables import Settings
from tracker.sky.geometry import Pose, apart_deg

EVERY_S = 0.5
# Glimpses in a window: few to get on the sun quickly, more once locked.
WINDOW = {False: 3, True: 10}
DWELL_S = 1.2
SUN_IS_OUT_W_M2 = 300.0
# Long enough for the receiver to show whether the light is on it after all.
LOST_S = 20.0
SEARCH_EVERY_S = 1800.0
DOUBT_S = 60.0
# For this long after the sensor and the mount agreed, a lost sun is the sensor's fault.
AGREED_S = 3600.0
SIGHTING_EVERY_S = 60.0
# A trim this old was made for another part of the sky.
STALE_S = 3 * 3600.0


class Guide:
    """`offset` is where a search or a scan has the dish, from the trimmed sun.

    A sensor that was disbelieved is `suspect` until it is seen to. Once the trim is lost, as each
    night, its error can no longer be told from the mount's.
    """

    def __init__(
        self,
        settings: Settings,
        hardware: Hardware,
        locator: SunLocator,
        interlocks: Interlocks,
        meters: Meters,
        model_keeper: ModelKeeper,
        events: EventLog,
    ) -> None:
        self.trim = Trim(locator)
        self.light = LightWatch(settings, interlocks, meters, self.trim)
        self.offset: excursions.Offset | None = None
        self.mode: GuideMode = "holding" if hardware.sun else "none"
        self.error_deg = math.nan
        self.lost = False
        self.converging = False
        self.suspect = False
        self._complaint = ""
        self._settings = settings.guiding
        self._dark_deg = settings.receiver.dark_deg
        self._hardware = hardware
        self._locator = locator
        self._interlocks = interlocks
        self._meters = meters
        self._model_keeper = model_keeper
        self._events = events
        self._excursion: excursions.Excursion | None = None
        self._glimpse: Glimpse | None = None
        self._errors: list[Glimpse] = []
        self._wishes: list[Glimpse] = []
        self._dwelt = Lasting(DWELL_S)
        self._astray = Lasting(LOST_S)
        self._doubted = Lasting(DOUBT_S)
        self._disbelieved = False
        self._due_mono_s = self._search_due_mono_s = self._scan_due_mono_s = -math.inf
        self._sighting_due_mono_s = self._trimmed_mono_s = self._agreed_mono_s = -math.inf

    @property
    def warning(self) -> str:
        what = self._complaint or ("has asked for too much correction" if self.suspect else "")
        if not (what and self._hardware.sun):
            return ""
        return (
            f"The sun sensor {what}. Clean it, check its seat and the axes' zeros, then send "
            "track to try it again."
        )

    def snapshot(self, on_sun: bool, separation_deg: float) -> Guiding:
        """Unless the sun sensor guides, the error is what the encoders make of it."""
        locator, keeper = self._locator, self._model_keeper
        error_deg = self.error_deg if self.mode == "guiding" else separation_deg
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
        reach_deg = self._settings.half_range_deg
        return self.converging and self.mode == "guiding" and separation_deg < reach_deg

    def rest(self) -> None:
        """The dish leaves the sun: any search or scan ends, and the trim is held."""
        self.offset = self._excursion = None
        self.mode = "holding" if self._hardware.sun else "none"
        self.error_deg, self.lost, self.converging, self._complaint = math.nan, False, False, ""
        self._errors, self._wishes = [], []
        self._astray.update(False, 0.0)
        self._doubted.update(False, 0.0)

    def nudge(self, pose: Pose, right_deg: float, up_deg: float, now_mono_s: float) -> None:
        self.trim.shift(pose, right_deg, up_deg)
        self._trimmed_mono_s = now_mono_s

    def believe_afresh(self) -> None:
        """The sensor was seen to. It may have been wrong when the trim locked on it."""
        self.trim.locked = self.suspect = False
        self._doubted.update(False, 0.0)
        self._agreed_mono_s = self._search_due_mono_s = -math.inf

    def start_scan(self, now_mono_s: float) -> None:
        self._scan_due_mono_s = now_mono_s + 60 * self._settings.scan_every_min
        self._begin("scanning", excursions.scan(self._output, 0.75 * self._dark_deg))

    def expire(self, now_mono_s: float) -> None:
        """Call it as tracking begins."""
        if now_mono_s - self._trimmed_mono_s > STALE_S:
            self.trim.clear()
        self.converging = bool(self._hardware.sun)
        self.light.begin(now_mono_s)

    def update(self, pose: Pose, on_target: bool, now_mono_s: float) -> None:
        """Call it every tick while light is permitted."""
        if now_mono_s < self._due_mono_s:
            return
        self._due_mono_s = now_mono_s + EVERY_S - 0.01
        if self._hardware.sun:
            self._glimpse = glimpse(self._hardware.sun, self._settings, now_mono_s)
        if self._excursion:
            if self._dwelt.update(on_target, now_mono_s):
                self._step(self._excursion, now_mono_s)
            return
        if not on_target:
            self._errors, self._wishes = [], []
            return
        if self._hardware.sun:
            self._follow_sensor(pose, now_mono_s)
        sun_is_out = not self._interlocks.dni_w_m2 < SUN_IS_OUT_W_M2
        scans = (
            self._settings.scan_every_min
            and self._hardware.power
            and self.mode in ("none", "holding")
        )
        if scans and sun_is_out and now_mono_s >= self._scan_due_mono_s:
            self.start_scan(now_mono_s)

    def _follow_sensor(self, pose: Pose, now_mono_s: float) -> None:
        seen, sun_is_out = self._glimpse, self._interlocks.dni_w_m2 >= SUN_IS_OUT_W_M2
        if seen is None:
            self.mode, self.error_deg, self.converging = "holding", math.nan, False
            self._errors, self._wishes = [], []
            stale = now_mono_s - self._trimmed_mono_s > STALE_S
            if stale and self.trim.earlier and not self.suspect:
                self.trim.recall(pose)
        else:
            # Where the dish stands off its own target is no error of the mount's.
            right_deg, up_deg = apart_deg(
                self._locator.aim_vector, self._locator.model.optical_axis(*pose), pose
            )
            self._errors.append(seen)
            self._wishes.append(Glimpse(seen[0] + right_deg, seen[1] + up_deg, seen.signal))
            if len(self._errors) >= WINDOW[self.trim.locked]:
                self._judge_window(pose, now_mono_s)
        at_odds = sun_is_out if seen is None else self._disbelieved
        # A receiver that is as warm as it should be is a second witness: the sensor is wrong.
        agreed = now_mono_s - self._agreed_mono_s < AGREED_S
        self.lost = at_odds and not (agreed or self._meters.receiver_is_lit())
        self._complaint = ""
        if self._doubted.update(at_odds, now_mono_s):
            if seen is None:
                self._complaint = "does not see the sun, so the dish points without it"
            else:
                self.suspect = True
        may_search = self._settings.search_deg and now_mono_s >= self._search_due_mono_s
        if self._astray.update(self.lost, now_mono_s) and may_search:
            self._search_due_mono_s = now_mono_s + SEARCH_EVERY_S
            view_deg, reach_deg = self._settings.half_range_deg, self._settings.search_deg
            self._begin("searching", excursions.search(self._seen, view_deg, reach_deg))

    def _judge_window(self, pose: Pose, now_mono_s: float) -> None:
        error, wish = steady_mean(self._errors), steady_mean(self._wishes)
        self._errors, self._wishes = [], []
        if error is None or wish is None:
            self.mode, self.converging = "holding", False
            return
        settings, trim = self._settings, self.trim
        calibrated = self._model_keeper.model_number > 0
        limit_deg = settings.trim_max_calibrated_deg if calibrated else settings.trim_max_deg
        if self.suspect and calibrated:
            limit_deg = max(JUMP_DEG, trim.size_deg - trim.earned_deg)
        was_locked = trim.locked
        if was_locked and self._disbelieved and math.hypot(wish[0], wish[1]) < JUMP_DEG:
            self.suspect = False  # It agrees again with the trim that was held.
        self._disbelieved = not trim.offer(pose, wish[0], wish[1], limit_deg, now_mono_s)
        self.mode = "holding" if self._disbelieved else "guiding"
        self.converging = not (self._disbelieved or trim.locked)
        self.error_deg = math.hypot(error[0], error[1])
        if self._disbelieved:
            return
        self._trimmed_mono_s = now_mono_s
        if was_locked and trim.locked and not self.suspect:
            self._agreed_mono_s = now_mono_s
            wind = self._interlocks.channels.get("wind")
            wind_m_s = wind.value if wind and wind.valid else math.nan
            self._model_keeper.add_error(
                self._locator.utc_s, self.error_deg, wind_m_s, self._interlocks.dni_w_m2
            )
            # Not while the trim is still on its way.
            if now_mono_s >= self._sighting_due_mono_s and math.hypot(wish[0], wish[1]) < 0.02:
                self._sighting_due_mono_s = now_mono_s + SIGHTING_EVERY_S
                self._model_keeper.add_sighting(self._locator.sighting(pose, "sensor"))

    def _begin(self, mode: GuideMode, excursion: excursions.Excursion) -> None:
        self.mode, self._excursion, self.offset = mode, excursion, next(excursion)
        self._dwelt.update(False, 0.0)

    def _step(self, excursion: excursions.Excursion, now_mono_s: float) -> None:
        self._dwelt.update(False, now_mono_s)
        try:
            self.offset = next(excursion)
        except StopIteration as end:
            self._finish(end.value, now_mono_s)

    def _finish(self, found: excursions.Offset | None, now_mono_s: float) -> None:
        what, aim = "scan" if self.mode == "scanning" else "search", self._locator.aim
        self.rest()
        if found is None or self.trim.size_after_deg(aim, *found) > self.reach_deg:
            self._events.add("note", f"The {what} did not find the sun.")
            return
        self.nudge(aim, *found, now_mono_s)
        self.trim.locked, self.trim.earned_deg = False, self.trim.size_deg
        self._disbelieved = False
        self._events.add(
            "note", f"The {what} found the sun {found[0]:+.2f}° to the right, {found[1]:+.2f}° up."
        )
        if what == "scan":
            self._model_keeper.add_sighting(self._locator.sighting(aim, "scan"))

    @property
    def reach_deg(self) -> float:
        """The largest trim, whoever asks for it."""
        return max(
            self._settings.search_deg + self._settings.half_range_deg, self._settings.trim_max_deg
        )

    def _seen(self) -> excursions.Offset | None:
        return self._glimpse[:2] if self._glimpse else None

    def _output(self) -> float:
        """The power for each W/m², so that a thin cloud changes nothing."""
        power, dni_w_m2 = self._meters.power, self._interlocks.dni_w_m2
        if not power.valid or dni_w_m2 < SUN_IS_OUT_W_M2:
            return math.nan
        return power.value if math.isnan(dni_w_m2) else power.value / dni_w_m2
