"""The rules that watch one cell sensor over time."""

import math
from collections import deque

from safety.causes import Findings
from safety.debounce import Lasting
from safety.readings import Channel
from safety.settings import LimitSettings, ReceiverSettings

# Light that any working sensor must notice, as a level and as a step.
LIT_W_M2 = 200.0
LIGHT_STEP_W_M2 = 300.0
# A step may take this long, and counts only if the light was low for as long before it.
STEP_S = 5.0
# A quiet sensor may rest while its light and its coolant change it by less than this.
MUST_SHOW_K = 1.5
# A noisy one never rests. It shows by swinging to both sides of a value within a few samples.
SWING_SAMPLES = 8
STEADY_W_M2 = 20.0
# It then counts as noisy for this many times `cell_frozen_s`.
NOISY_FOR_RESTS = 2
# A failed sensor reads 0 °C, which is believed in the cold. Light this warming must change it soon.
LEAVES_ZERO_K = 5.0


class CellSensor:
    def __init__(self, channel: Channel, limits: LimitSettings, receiver: ReceiverSettings) -> None:
        self.channel = channel
        self._limits = limits
        self._recent: deque[tuple[float, float]] = deque()  # time, °C
        self._lit: deque[tuple[float, float, float]] = deque()  # time, °C, W/m²
        self._unchanged = Lasting(limits.cell_frozen_s)
        self._stays_zero = Lasting(limits.temp_age_max_s)
        lit_k = receiver.sensor_above_coolant_k
        self._k_m2_w = lit_k / receiver.design_dni_w_m2
        self._latest: deque[tuple[float, float]] = deque(maxlen=SWING_SAMPLES)  # °C, W/m²
        self._noisy_until_mono_s = -math.inf
        self._rest_began = (math.nan, math.nan)  # light and coolant
        self._unlit_c = self._last_c = math.nan
        self._frozen_c = math.nan

    def check(
        self, light_w_m2: float, near_sun: bool, floor_c: float, coolant_c: float, found: Findings
    ) -> None:
        """Judge a new sample. `light_w_m2` is the DNI on the cells, NaN if it is not known.

        Warming up to `floor_c` does not count as a rise. While the dish is `near_sun` but not
        on it, some of the light may be on the cells already.
        """
        name, temp_c, mono_s = self.channel.name, self.channel.value, self.channel.mono_s
        rise_k = self._rise_k(mono_s, temp_c, floor_c)
        if rise_k > self._limits.cell_rise_k:
            found["cell-rising"] = (
                f"The {name} rose {rise_k:.1f} K within {self._limits.cell_rise_window_s:g} s; "
                f"the limit is {self._limits.cell_rise_k:g} K. Check the cooling."
            )
        still = self._rests_too_long(mono_s, temp_c, light_w_m2, coolant_c)
        if not (near_sun and temp_c >= self._unlit_c):
            self._unlit_c = temp_c
        elif temp_c - self._unlit_c >= self._limits.cell_answer_k:
            light_w_m2 = math.nan  # It has answered to light that came slowly.
        zero = temp_c == 0 == self._unlit_c and self._k_m2_w * light_w_m2 > LEAVES_ZERO_K
        still |= self._stays_zero.update(zero, mono_s)
        if self._ignored_light(mono_s, temp_c, light_w_m2) or still:
            self._frozen_c = temp_c
        # In the dark, the only sign of life that a sensor can give is a different value.
        if temp_c == self._frozen_c:
            found["cell-frozen"] = (
                f"The {name} stays at {temp_c:g} °C in the light. Check that the sensor is "
                "fixed to the receiver, and that the light reaches it."
            )
        else:
            self._frozen_c = math.nan

    def _rests_too_long(
        self, mono_s: float, temp_c: float, light_w_m2: float, coolant_c: float
    ) -> bool:
        same, self._last_c = temp_c == self._last_c, temp_c
        self._look_for_noise(mono_s, temp_c, light_w_m2)
        if not same:
            self._rest_began = (light_w_m2, coolant_c)
        if not self._unchanged.update(same and light_w_m2 >= LIT_W_M2, mono_s):
            return False
        then_w_m2, then_c = self._rest_began
        # Either may be unknown, and NaN would hide the other.
        changes_k = (self._k_m2_w * (light_w_m2 - then_w_m2), coolant_c - then_c)
        change_k = abs(sum(k for k in changes_k if not math.isnan(k)))
        return mono_s < self._noisy_until_mono_s or change_k > MUST_SHOW_K

    def _look_for_noise(self, mono_s: float, temp_c: float, light_w_m2: float) -> None:
        latest = self._latest
        latest.append((temp_c, light_w_m2))
        if temp_c == latest[0][0] and min(latest)[0] < temp_c < max(latest)[0]:
            # A cloud's edge can swing a quiet sensor too.
            steady = not any(abs(light - light_w_m2) > STEADY_W_M2 for _, light in latest)
            if steady:
                self._noisy_until_mono_s = mono_s + NOISY_FOR_RESTS * self._limits.cell_frozen_s

    def _rise_k(self, mono_s: float, temp_c: float, floor_c: float) -> float:
        recent = self._recent
        recent.append((mono_s, max(temp_c, floor_c)))
        while mono_s - recent[0][0] > self._limits.cell_rise_window_s:
            recent.popleft()
        return temp_c - max(recent[0][1], floor_c)

    def _ignored_light(self, mono_s: float, temp_c: float, light_w_m2: float) -> bool:
        """Whether the light stepped up `cell_answer_s` ago and the reading has barely moved."""
        history = self._lit
        if math.isnan(light_w_m2):
            history.clear()
            return False
        history.append((mono_s, temp_c, light_w_m2))
        step_mono_s = mono_s - self._limits.cell_answer_s
        while history[0][0] < step_mono_s - 2 * STEP_S:
            history.popleft()
        low_until_mono_s = history[0][0] + STEP_S
        if light_w_m2 < history[0][2] + LIGHT_STEP_W_M2 or low_until_mono_s > step_mono_s:
            return False
        before_w_m2 = max(light for then_s, _, light in history if then_s < low_until_mono_s)
        bright_w_m2 = before_w_m2 + LIGHT_STEP_W_M2
        if any(then_s >= step_mono_s and light < bright_w_m2 for then_s, _, light in history):
            return False
        temps_c = [temp for _, temp, _ in history]
        return max(temps_c) - min(temps_c) < self._limits.cell_answer_k
