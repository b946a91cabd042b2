"""The rule for immersed cells: a coolant that conducts shorts and corrodes them."""

from safety.causes import Findings
from safety.debounce import Lasting
from safety.readings import Channel, Plausible, Sample
from safety.settings import LimitSettings

AGE_MAX_S = 5.0
LOW_S = 2.0
# Pure water has 18 MΩ·cm at 25 °C and 86 at 0 °C. More than that is a dry or unplugged probe.
PLAUSIBLE = Plausible(0.0, 100.0)


class ResistivityRule:
    def __init__(self, limits: LimitSettings, start_mono_s: float) -> None:
        self.channel = Channel("coolant resistivity", "MΩ·cm", PLAUSIBLE, AGE_MAX_S, start_mono_s)
        self._min_mohm_cm = limits.resistivity_min_mohm_cm
        self._low = Lasting(LOW_S)

    def check(self, sample: Sample | None, now_mono_s: float, found: Findings) -> None:
        channel = self.channel
        channel.update(sample, now_mono_s)
        if fault := channel.fault(now_mono_s):
            found["resistivity-sensor"] = fault
        if self._low.update(channel.value < self._min_mohm_cm, now_mono_s):
            found["coolant-conductive"] = (
                f"The coolant's resistivity is {channel.value:g} MΩ·cm; at least "
                f"{self._min_mohm_cm:g} is needed. Check the deioniser."
            )
