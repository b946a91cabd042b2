"""The rules for the cells' and the coolant's temperature."""

import math
from collections.abc import Sequence

from safety.causes import Findings
from safety.debounce import Lasting
from safety.readings import SENTINEL_APPROACH, Channel, Plausible, Sample
from safety.rules.cell_sensor import CellSensor
from safety.settings import LimitSettings, ReceiverSettings

# A dirty or shaded pyrheliometer must not talk the estimate down far.
DNI_FLOOR_FRACTION = 0.7
# A temperature trip stands until the reading is this far below its limit.
COOL_DOWN_K = 5.0
COOL_DOWN_MIN_K = 1.0
# A block that stood in the cold needs this long to reach the coolant's temperature.
DISAGREE_S = 30.0
FREEZE_MARGIN_K = 3.0
# A data line stuck low reads 0; a DS18B20 reads 85 before its first conversion.
SENTINELS_C = (0.0, 85.0)
# Water that is freezing holds every sensor at 0 °C, so the pump gets this long to stir it.
ALL_AT_ZERO_S = 600.0


class TemperatureRules:
    """`cell_estimate_c` is what the hottest cell has, or would have, with the light on it.

    It comes from `hottest_c`, the hottest valid sensor, and the sun's `strength` against the
    design DNI. `in_doubt` says that the sensors disagree in the dark, where light can wait for
    the verdict.
    """

    def __init__(
        self,
        limits: LimitSettings,
        receiver: ReceiverSettings,
        cell_count: int,
        has_coolant: bool,
        start_mono_s: float,
    ) -> None:
        plausible = Plausible(-55.0, 200.0, 3.0, 2 * receiver.dry_rise_k_s, SENTINELS_C)

        def channel(name: str) -> Channel:
            return Channel(name, "°C", plausible, limits.temp_age_max_s, start_mono_s)

        self.cells = [
            CellSensor(channel(f"cell temperature {number}"), limits, receiver)
            for number in range(1, cell_count + 1)
        ]
        self.coolant = channel("coolant temperature") if has_coolant else None
        self.cell_estimate_c = self.hottest_c = math.nan
        self.strength = 1.0
        self.in_doubt = False
        self._limits = limits
        self._receiver = receiver
        # In the dark, the sensor falls only as far as its coolant. More would never come.
        falls_k = (receiver.cell_above_coolant_k or math.inf) - receiver.cell_above_sensor_k
        self._cool_down_k = min(COOL_DOWN_K, max(COOL_DOWN_MIN_K, falls_k))
        self._channels = [cell.channel for cell in self.cells] + (
            [self.coolant] if self.coolant else []
        )
        self._start_mono_s = start_mono_s
        self._disagreeing = Lasting(DISAGREE_S)
        # Verdicts hold until the next sample, which may be many ticks away.
        self._per_sensor: list[Findings] = [{} for _ in self.cells]
        self._overall: Findings = {}

    def check(
        self,
        cell_samples: Sequence[Sample | None],
        coolant_sample: Sample | None,
        dni_w_m2: float,
        on_sun: bool,
        near_sun: bool,
        maybe_lit: bool,
        flowing: bool,
        now_mono_s: float,
        found: Findings,
    ) -> bool:
        """Return whether there was a new sample. `dni_w_m2` is NaN if it is not known."""
        news = False
        for channel in self._channels:
            if not channel.valid:
                self._vouch([*cell_samples, coolant_sample])
                break
        # When the pump starts, warm coolant heats a cold block as fast as any fault would.
        floor_c, coolant_c = -math.inf, math.nan
        if self.coolant is not None and self.coolant.valid:
            coolant_c = self.coolant.value
            floor_c = floor_c if on_sun else coolant_c
        # Light that was there all along must not be taken for a step.
        light_w_m2 = math.nan if maybe_lit else dni_w_m2 * on_sun
        for index, cell in enumerate(self.cells):
            if cell.channel.update(cell_samples[index], now_mono_s):
                news = True
                self._per_sensor[index] = {}
                cell.check(light_w_m2, near_sun, floor_c, coolant_c, self._per_sensor[index])
            elif fault := cell.channel.fault(now_mono_s):
                found.setdefault("cell-sensor", fault)
            found |= self._per_sensor[index]
        if self.coolant is not None:
            if self.coolant.update(coolant_sample, now_mono_s):
                news = True
            elif fault := self.coolant.fault(now_mono_s):
                found["coolant-sensor"] = fault
        if news:
            before, self._overall = self._overall, {}
            temps_c = [cell.channel.value for cell in self.cells if cell.channel.valid]
            # A stale reading would look like stray light once the coolant has cooled.
            self.hottest_c = max(temps_c, default=math.nan)
            if temps_c:
                self._judge_cells(temps_c, dni_w_m2, "cell-hot" in before)
                self._warn_of_ice(min(temps_c))
            if self.coolant is not None and self.coolant.valid:
                self._judge_coolant(self.coolant.value, "coolant-hot" in before)
                self._warn_of_ice(self.coolant.value)
                below_k = self.coolant.value - min(temps_c, default=math.inf)
                self._compare(below_k, flowing, on_sun, now_mono_s)
        found |= self._overall
        return news

    def _vouch(self, samples: Sequence[Sample | None]) -> None:
        """Exactly 0 °C is real if all sensors are near it, and one of them is seen to be alive."""
        temps_c = [sample.value for sample in samples if sample]
        all_near = all(abs(temp_c) <= SENTINEL_APPROACH for temp_c in temps_c)
        alive = any(temps_c)
        for channel in self._channels:
            channel.vouched_for = all_near and alive
            if not alive and len(temps_c) == len(self._channels):
                channel.allow_until(self._start_mono_s + ALL_AT_ZERO_S)

    def _judge_cells(self, temps_c: list[float], dni_w_m2: float, was_hot: bool) -> None:
        limits, receiver = self._limits, self._receiver
        self.strength = 1.0
        if not math.isnan(dni_w_m2):
            self.strength = max(DNI_FLOOR_FRACTION, dni_w_m2 / receiver.design_dni_w_m2)
        hottest_c = self.hottest_c
        self.cell_estimate_c = hottest_c + self.strength * receiver.cell_above_sensor_k
        if self.cell_estimate_c >= limits.cell_trip_c - self._cool_down_k * was_hot:
            self._overall["cell-hot"] = (
                f"The sensor reads {hottest_c:.1f} °C, so a lit cell is at about "
                f"{self.cell_estimate_c:.1f} °C; the limit is {limits.cell_trip_c:g} °C. "
                "Check the fan and the radiator."
            )
        spread_k = hottest_c - min(temps_c)
        if spread_k > limits.cell_spread_k:
            self._overall["cell-spread"] = (
                f"The cell sensors differ by {spread_k:.1f} K; the limit is "
                f"{limits.cell_spread_k:g} K. Look for a blocked channel or a loose sensor."
            )

    def _judge_coolant(self, coolant_c: float, was_hot: bool) -> None:
        limit_c = self._limits.coolant_trip_c
        if coolant_c >= limit_c - COOL_DOWN_K * was_hot:
            self._overall["coolant-hot"] = (
                f"The coolant is at {coolant_c:.1f} °C; the limit is {limit_c:g} °C. "
                "Check the fan and the radiator."
            )

    def _warn_of_ice(self, temp_c: float) -> None:
        freezes_c = self._receiver.coolant_freezes_c
        if freezes_c is not None and temp_c < freezes_c + FREEZE_MARGIN_K:
            self._overall["freeze"] = (
                f"The loop is at {temp_c:.1f} °C and freezes at {freezes_c:g} °C. "
                "Drain it, heat it, or add antifreeze."
            )

    def _compare(self, below_k: float, flowing: bool, on_sun: bool, now_mono_s: float) -> None:
        apart = below_k > self._limits.coolant_above_cell_k
        self.in_doubt = apart and not on_sun
        if self._disagreeing.update(apart and flowing, now_mono_s):
            self._overall["sensors-disagree"] = (
                f"A cell sensor reads {below_k:.1f} K below the coolant that flows past it. "
                "Check both sensors."
            )
