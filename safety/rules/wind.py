"""The wind rule: stow on a gust, release after a long calm."""

import math
from collections import deque

from safety.causes import Findings
from safety.debounce import Lasting
from safety.readings import Channel, OverRange, Plausible, Sample
from safety.settings import LimitSettings

GUST_S = 3.0
# In still air a healthy 4-20 mA transmitter may read a little under zero.
PLAUSIBLE = Plausible(-1.0, 75.0)
# A sample is wild if it is this far above the speed that the wind has held for a second.
WILD_M_S = 10.0
# A pulse anemometer with a cut wire reads as calm. Real air is never still for this long.
DEAD_CALM_S = 24 * 3600.0


class WindRule:
    """After a restart with `stowed` set, the whole calm wait begins again."""

    def __init__(self, limits: LimitSettings, stowed: bool, start_mono_s: float) -> None:
        self.channel = Channel("wind", "m/s", PLAUSIBLE, limits.wind_age_max_s, start_mono_s)
        self._limits = limits
        self._recent: deque[Sample] = deque()
        self._gust_m_s = 0.0
        self._calm = Lasting(limits.wind_calm_s)
        self._dead_calm = Lasting(DEAD_CALM_S)
        self._stow_message = "The calm wait began before the restart." if stowed else ""

    def check(self, sample: Sample | None, now_mono_s: float, found: Findings) -> None:
        channel, limits = self.channel, self._limits
        rejected = channel.rejected
        if channel.update(sample, now_mono_s):
            self._average(Sample(channel.value, channel.mono_s))
        elif sample and channel.rejected > rejected and _too_strong(sample):
            self._average(Sample(math.inf, sample.mono_s))
        if fault := channel.fault(now_mono_s):
            found["wind-sensor"] = fault
        if self._dead_calm.update(channel.value == 0.0, now_mono_s):
            found["wind-sensor"] = "The wind has read exactly zero for a day. Check its cable."
        calm = channel.valid and self._gust_m_s < limits.wind_calm_m_s
        if self._calm.update(calm, now_mono_s):
            self._stow_message = ""
        elif self._gust_m_s >= limits.wind_stow_m_s and not self._stow_message:
            gust_m_s = self._gust_m_s
            size = "too strong to measure" if math.isinf(gust_m_s) else f"of {gust_m_s:.1f} m/s"
            self._stow_message = (
                f"A gust {size} reached the limit of "
                f"{limits.wind_stow_m_s:g} m/s. The stow ends after "
                f"{limits.wind_calm_s / 60:g} min under {limits.wind_calm_m_s:g} m/s."
            )
        if self._stow_message:
            found["wind"] = self._stow_message

    def calm_left_s(self, now_mono_s: float) -> float | None:
        """What is left of the calm wait; None while it is not calm."""
        return self._calm.left_s(now_mono_s)

    def _average(self, sample: Sample) -> None:
        recent = self._recent
        recent.append(sample)
        # The sample before always stays, however old: a strong one needs a second to confirm it.
        while len(recent) > 2 and sample.mono_s - recent[0].mono_s >= GUST_S:
            recent.popleft()
        # Over a third of the samples, and at least two, reach this speed.
        strongest_first = sorted([each.value for each in recent], reverse=True)
        held_m_s = [*strongest_first, 0.0][max(1, len(recent) // 3)]
        speeds_m_s = [
            each.value if each.value <= held_m_s + WILD_M_S else held_m_s
            for each in recent
            if sample.mono_s - each.mono_s < GUST_S
        ]
        self._gust_m_s = sum(speeds_m_s) / len(speeds_m_s)


def _too_strong(sample: Sample) -> bool:
    """Such a sample is no reading, but it must not hide a storm."""
    return isinstance(sample, OverRange) or sample.value > PLAUSIBLE.high
