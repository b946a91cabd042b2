"""The rule for light that reaches the receiver while the dish believes itself off the sun."""

import math
from collections import deque

from safety.causes import Findings
from safety.debounce import Lasting
from safety.rules.heat_balance import warmth_k
from safety.settings import LimitSettings, ReceiverSettings

# After the light has gone, a sensor may go on rising for this long.
SETTLE_S = 10.0
# This share of what the full sun gives counts as light.
OUTPUT_SHARE = 0.2
# A pump that starts brings warm coolant for this long.
PUMP_STARTS_S = 60.0


class StrayLightRule:
    def __init__(self, limits: LimitSettings, receiver: ReceiverSettings) -> None:
        self._warmth_k = warmth_k(receiver)
        self._output_w = OUTPUT_SHARE * (receiver.electric_w or math.inf)
        self._limits = limits
        self._dark = Lasting(SETTLE_S)
        self._pumped = Lasting(PUMP_STARTS_S)
        self._recent: deque[tuple[float, float]] = deque()  # time, °C

    def check(
        self,
        believed_dark: bool,
        sensor_c: float,
        coolant_c: float,
        pump_on: bool,
        stays_warm: bool,
        output_w: float,
        now_mono_s: float,
        found: Findings,
    ) -> None:
        """`sensor_c` is the hottest cell sensor, and `stays_warm` the heat balance's verdict.

        A figure that is not measured is NaN.
        """
        dark = self._dark.update(believed_dark, now_mono_s)
        pump_starting = not self._pumped.update(pump_on, now_mono_s) and pump_on
        if not dark:
            self._recent.clear()
        elif (
            self._rises(sensor_c, coolant_c, pump_starting, now_mono_s)
            or stays_warm
            or output_w > self._output_w
        ):
            found["stray-light"] = (
                "The receiver shows heat or output although the dish should be off the sun, so it "
                "moves away. Check the encoders' couplings and zeros, the clock and the site."
            )

    def _rises(
        self, sensor_c: float, coolant_c: float, pump_starting: bool, now_mono_s: float
    ) -> bool:
        recent = self._recent
        recent.append((now_mono_s, sensor_c))
        while now_mono_s - recent[0][0] > self._limits.cell_rise_window_s:
            recent.popleft()
        if pump_starting and math.isnan(coolant_c):
            # Warm coolant that comes into a cold block cannot be told from light.
            return sensor_c - recent[0][1] > self._limits.cell_rise_k
        return sensor_c - max(recent[0][1], coolant_c) > self._warmth_k
