"""The rule that compares the real warm-up on the sun with the description of the plant."""

import math

from safety.budget.races import Heat
from safety.causes import Findings
from safety.debounce import Lasting
from safety.settings import ReceiverSettings

# What two sound sensors, and a fair description, may be wrong by.
SPARE_K = 2.0
SPARE_SHARE = 0.15
# The air warms too, so the loop is judged only for this long, and with more to spare.
WARM_UP_S = 600.0
AIR_SPARE_K = 4.0
# A pump that stops warms the block too. By this time the flow rule has seen that.
CONFIRM_S = 10.0


class Ceiling:
    """The most that a block can have warmed, by its description, from any earlier sample.

    A sensor that lags stays under it too.
    """

    def __init__(self, settles_k: float, rate_k_s: float) -> None:
        self._settles_k = settles_k
        self._lag_s = settles_k / rate_k_s
        self._last: tuple[float, float] | None = None  # time, K

    def allowed_k(self, seen_k: float, strength: float, mono_s: float) -> float:
        settles_k, ceiling_k = strength * self._settles_k, seen_k
        if self._last:
            then_mono_s, then_k = self._last
            share = 1 - math.exp((then_mono_s - mono_s) / self._lag_s)
            ceiling_k = then_k + share * max(0.0, settles_k - then_k)
        self._last = mono_s, min(ceiling_k, seen_k)
        return ceiling_k + SPARE_K + SPARE_SHARE * settles_k


class WarmUpRule:
    """Watches one cell sensor. It is only made for a receiver that has `coolant_above_air_k`.

    The warning stands until a later time on the sun has passed its first minutes without one.
    """

    def __init__(self, receiver: ReceiverSettings, coolant_above_air_k: float, heat: Heat) -> None:
        # The sensor may be nearer to the cells than the side of the block is.
        mean_k = heat.block_k if heat.block_k < math.inf else receiver.sensor_above_coolant_k
        self._block_k = max(SPARE_K, mean_k)
        self._loop_k = self._block_k + coolant_above_air_k
        self._rate_k_s = receiver.dry_rise_k_s
        self._watch: _Watch | None = None
        self._suspicion = self._warning = ""
        self._confirmed = Lasting(CONFIRM_S)

    def check(
        self,
        sensor_c: float,
        mono_s: float,
        coolant_c: float,
        strength: float,
        lit: bool,
        flowing: bool,
        found: Findings,
    ) -> None:
        """Judge the sample of `mono_s`. `coolant_c` is NaN if it is not measured."""
        if not flowing:
            self._suspicion = ""
        if not (lit and flowing):
            self._watch = None
        else:
            self._watch = watch = self._watch or _Watch(
                Ceiling(self._block_k, self._rate_k_s),
                Ceiling(self._loop_k, self._rate_k_s),
                mono_s,
            )
            watch.judge(sensor_c, coolant_c, strength, mono_s)
            self._suspicion = watch.excess or self._suspicion
            if not watch.excess and mono_s - watch.began_mono_s > WARM_UP_S:
                self._suspicion = self._warning = ""
        if self._confirmed.update(bool(self._suspicion), mono_s):
            self._warning = self._suspicion
        if self._warning:
            found["warm-up"] = self._warning


class _Watch:
    """One time on the sun. `excess` holds the words for the first sample that was too warm."""

    def __init__(self, block: Ceiling, loop: Ceiling, began_mono_s: float) -> None:
        self.excess = ""
        self.began_mono_s = began_mono_s
        self._block = block
        self._loop = loop
        self._cold_c: float | None = None
        self._strength = 0.0

    def judge(self, sensor_c: float, coolant_c: float, strength: float, mono_s: float) -> None:
        # Under a cloud, a sensor still shows the sun of a moment ago.
        self._strength = strength = max(self._strength, strength)
        if self._cold_c is None:
            self._cold_c = max(sensor_c, coolant_c)
        above_k, risen_k = sensor_c - coolant_c, sensor_c - self._cold_c
        if self.excess:
            return
        if not math.isnan(above_k) and above_k > self._block.allowed_k(above_k, strength, mono_s):
            self.excess = (
                f"The block came to {above_k:.1f} K above its coolant, which is warmer or sooner "
                "than the settings allow. The safety budget may be too hopeful. Check the flow, "
                "and plant.block_kg, plant.block_to_water_w_k and plant.mirror_area_m2."
            )
        elif (
            mono_s - self.began_mono_s <= WARM_UP_S
            and risen_k > self._loop.allowed_k(risen_k, strength, mono_s) + AIR_SPARE_K
        ):
            self.excess = (
                f"The block warmed by {risen_k:.1f} K on the sun, which is more or sooner than "
                "the settings allow. The safety budget may be too hopeful. Check the fan, and "
                "plant.radiator_w_k, plant.block_to_water_w_k and plant.mirror_area_m2."
            )
