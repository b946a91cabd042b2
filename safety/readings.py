"""Turn raw samples into readings that have an age and a validity."""

import math
from typing import NamedTuple, Protocol

# A sensor that has not spoken yet gets this long, on top of its age limit, before it is a fault.
FIRST_SAMPLE_GRACE_S = 10.0
# A power-on value such as 85.0 is real only if the valid reading before it was this close.
SENTINEL_APPROACH = 1.5


class Sample(NamedTuple):
    """What a driver measured and when. A failed read has NaN and says why."""

    value: float
    mono_s: float
    problem: str = ""


class Sensor(Protocol):
    def latest(self) -> Sample | None:
        """Return at once: the same object until there is a newer sample, None before the first."""


class OverRangeError(ValueError):
    """A signal is more than the device can measure."""


class OverRange(Sample):
    """The sample of a read that failed with an OverRangeError."""


class MaybeNegative(float):
    """A value from a register that was read as unsigned, and has its top bit set."""


SIGN_HINT = 'if it is below zero, set type = "s16" (or "s32" for two registers)'


class Plausible(NamedTuple):
    """What a working sensor can report."""

    low: float
    high: float
    jump: float = math.inf
    rate_per_s: float = 0.0
    sentinels: tuple[float, ...] = ()


class Channel:
    """One sensor's last believable value. Bad samples are skipped, so that it ages instead.

    While it is `vouched_for` by another sensor, even a power-on value is believed.
    """

    def __init__(
        self, name: str, unit: str, plausible: Plausible, age_max_s: float, start_mono_s: float
    ) -> None:
        self.name = name
        self.unit = unit
        self.value = math.nan
        self.mono_s = -math.inf
        self.valid = False
        self.problem = ""
        self.rejected = 0
        self.vouched_for = False
        self._plausible = plausible
        self._age_max_s = age_max_s
        self._due_mono_s = start_mono_s + age_max_s + FIRST_SAMPLE_GRACE_S
        self._sample: Sample | None = None
        self._heard_mono_s = -math.inf

    def update(self, sample: Sample | None, now_mono_s: float) -> bool:
        """Take the driver's latest sample. Return whether it was new, believable and in time."""
        accepted = False
        if sample is not None and sample != self._sample:
            self._sample = sample
            self.problem = sample.problem or self._objection(sample)
            if self.problem:
                self.rejected += 1
            else:
                self.value, self.mono_s = sample.value, sample.mono_s
                self._due_mono_s = -math.inf
                accepted, self.vouched_for = True, False
        self.valid = now_mono_s - self.mono_s <= self._age_max_s
        return accepted and self.valid

    def allow_until(self, mono_s: float) -> None:
        """Give a sensor that has not yet been believed this long before it is a fault."""
        if math.isnan(self.value):
            self._due_mono_s = mono_s

    def fault(self, now_mono_s: float) -> str:
        """Say why there is no valid reading, or return "" if there is one or it is too early."""
        if self.valid or now_mono_s < self._due_mono_s:
            return ""
        why = self.problem or "no new sample arrives"
        return f"No valid {self.name} reading for over {self._age_max_s:g} s: {why}."

    def _objection(self, sample: Sample) -> str:
        value, (low, high, jump, rate_per_s, sentinels) = sample.value, self._plausible
        # Test for the good range, so that NaN fails too.
        if not low <= value <= high:
            hint = f"; {SIGN_HINT}" if isinstance(value, MaybeNegative) else ""
            return f"{value:g} {self.unit} is outside {low:g} to {high:g}{hint}"
        change = abs(value - self.value)
        if value in sentinels and not (
            self.vouched_for or (self.valid and change <= SENTINEL_APPROACH)
        ):
            return f"exactly {value:g} {self.unit} is what a failed sensor gives"
        gap_s = sample.mono_s - self._heard_mono_s
        self._heard_mono_s = sample.mono_s
        # Once the old value has gone stale, and has tripped, a new level may be believed.
        if self.valid and change > jump + rate_per_s * gap_s:
            return f"it jumped from {self.value:g} to {value:g} {self.unit}"
        return ""
