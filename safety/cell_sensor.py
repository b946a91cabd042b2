"""The rules that watch one cell sensor over time."""

import math
from collections import deque

from safety.causes import Findings
from safety.debounce import Lasting
from safety.readings import Channel
from safety.settings import LimitSettings

# Light that any working sensor must notice, as a level and as a step.
LIT_W_M2 = 200.0
LIGHT_STEP_W_M2 = 300.0
# How long the light must have been low before a step counts.
BEFORE_STEP_S = 5.0


class CellSensor:
    def __init__(self, channel: Channel, limits: LimitSettings) -> None:
        self.channel = channel
        self._limits = limits
        self._recent: deque[tuple[float, float]] = deque()  # time, °C
        self._lit: deque[tuple[float, float, float]] = deque()  # time, °C, W/m²
        self._unchanged = Lasting(limits.cell_frozen_s)
        self._last_c = math.nan
        self._frozen_c = math.nan

    def check(self, light_w_m2: float, floor_c: float, found: Findings) -> None:
        """Judge a new sample. `light_w_m2` is the DNI on the cells, NaN if it is not known.

        Warming up to `floor_c` does not count as a rise.
        """
        name, temp_c, mono_s = self.channel.name, self.channel.value, self.channel.mono_s
        rise_k = self._rise_k(mono_s, temp_c, floor_c)
        if rise_k > self._limits.cell_rise_k:
            found["cell-rising"] = (
                f"The {name} rose {rise_k:.1f} K within {self._limits.cell_rise_window_s:g} s; "
                f"the limit is {self._limits.cell_rise_k:g} K. Check the cooling."
            )
        still = self._unchanged.update(temp_c == self._last_c and light_w_m2 >= LIT_W_M2, mono_s)
        self._last_c = temp_c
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
        while history[0][0] < step_mono_s - BEFORE_STEP_S:
            history.popleft()
        first_mono_s, _, before_w_m2 = history[0]
        bright_w_m2 = before_w_m2 + LIGHT_STEP_W_M2
        if light_w_m2 < bright_w_m2 or first_mono_s >= step_mono_s:
            return False
        if any(then_s >= step_mono_s and light < bright_w_m2 for then_s, _, light in history):
            return False
        temps_c = [temp for _, temp, _ in history]
        return max(temps_c) - min(temps_c) < self._limits.cell_answer_k
