"""Whether anything but the encoders says that the dish is on the sun. Nothing trips on this."""

import math

from safety.causes import Findings
from safety.interlocks import Interlocks
from tracker.cooling.meters import Meters
from tracker.guiding.trim import Trim
from tracker.settings.tables import Settings

# This share of what the full sun gives is a sign of light.
SIGN_SHARE = 0.15
# Less warmth than this may be the error of two sensors.
WARMTH_MIN_K = 1.5
# A sign that the light should exceed this many times cannot be missed.
SURE_TIMES = 2.5
SUN_IS_OUT_W_M2 = 400.0
# A lower sun may be too weak to show.
SUN_IS_HIGH_DEG = 15.0
# Without a DNI reading, darkness is put down to cloud for this long after light was seen.
CLOUD_S = 24 * 3600.0
CHECK_ZEROS = "Check each encoder's zero with `sunward set-zero`, and the site and the clock."


class LightWatch:
    """`seen` is None off the sun, until light has had time to show, or if nothing could show it."""

    def __init__(
        self, settings: Settings, interlocks: Interlocks, meters: Meters, trim: Trim
    ) -> None:
        self.seen: bool | None = None
        self.warnings: Findings = {}
        receiver = settings.receiver
        lit_k = receiver.sensor_above_coolant_k
        if receiver.sensor_to_coolant_w_k and not lit_k:
            lit_k = receiver.heat_w / receiver.sensor_to_coolant_w_k
        self._warmth_k = max(WARMTH_MIN_K, SIGN_SHARE * lit_k)
        self._k_m2_w = lit_k / receiver.design_dni_w_m2
        self._output_w = SIGN_SHARE * (receiver.electric_w or receiver.heat_w / 4)
        self._can_tell = bool(
            lit_k > 2 * WARMTH_MIN_K or settings.sensors.sun or settings.sensors.power
        )
        self._shows_s = 1.5 * settings.limits.cell_answer_s
        self._far_deg = settings.guiding.trim_max_deg
        self._interlocks = interlocks
        self._meters = meters
        self._trim = trim
        self._coolest_c = math.inf
        self._dark_since_mono_s = self._excused_mono_s = self._lit_mono_s = -math.inf

    def begin(self, now_mono_s: float) -> None:
        """The dish sets out for the sun."""
        self._dark_since_mono_s = self._excused_mono_s = now_mono_s
        self._coolest_c = self._interlocks.temperature.hottest_c

    def stop(self) -> None:
        self.seen, self.warnings = None, {}

    def check(self, there: bool, guided: bool, sun_deg: float, now_mono_s: float) -> None:
        """Call it now and then while light is permitted. `there` is what the encoders say."""
        self.warnings = {}
        # The sun sensor does not see the beam, so it counts only where nothing better could.
        lit = self._shows_light() or (guided and not self._would_show_light())
        if lit or not there:
            self._dark_since_mono_s = now_mono_s
        if lit:
            self.seen, self._lit_mono_s = True, now_mono_s
        elif not (there and self._can_tell):
            self.seen = None
        elif now_mono_s - self._dark_since_mono_s >= self._shows_s:
            self.seen = False
        dni_w_m2 = self._interlocks.dni_w_m2
        cloudy = dni_w_m2 < SUN_IS_OUT_W_M2
        if math.isnan(dni_w_m2):
            cloudy = now_mono_s - self._lit_mono_s < CLOUD_S
        if self.seen is not False or cloudy or sun_deg < SUN_IS_HIGH_DEG:
            self._excused_mono_s = now_mono_s
        elif now_mono_s - self._excused_mono_s >= self._shows_s:
            self.warnings["no-light"] = (
                "No sign of light on the receiver. If the sun is shining and the mirrors are "
                "clear, the beam is beside the cells. Check that the mirror has not shifted. "
                f"{CHECK_ZEROS}"
            )
        if self._trim.earned_deg > self._far_deg:
            self.warnings["far-off"] = (
                f"The sun was found {self._trim.earned_deg:.1f}° from where it was expected, so "
                f"the dish may come nearer to it than it should. {CHECK_ZEROS}"
            )

    def _would_show_light(self) -> bool:
        coolant, dni_w_m2 = self._interlocks.temperature.coolant, self._interlocks.dni_w_m2
        felt = (
            bool(coolant and coolant.valid)
            and self._k_m2_w * dni_w_m2 > SURE_TIMES * self._warmth_k
        )
        return dni_w_m2 >= SUN_IS_OUT_W_M2 and (felt or self._meters.power.valid)

    def _shows_light(self) -> bool:
        temperature, power = self._interlocks.temperature, self._meters.power
        # Without a coolant sensor, the receiver at its coolest stands in for the coolant.
        self._coolest_c = min(temperature.hottest_c, self._coolest_c)
        coolant = temperature.coolant
        base_c = coolant.value if coolant and coolant.valid else self._coolest_c
        warm = temperature.hottest_c - base_c > self._warmth_k
        return warm or (power.valid and power.value > self._output_w)
