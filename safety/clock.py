"""Whether the wall clock may be believed. The sun moves 0.1° in 24 s."""

import math
from typing import NamedTuple

from safety.causes import Findings
from safety.settings import ClockSettings

# Smaller differences are scheduling noise between reading the two clocks.
STEP_MIN_S = 1.0
# 2026-01-01. An RTC with a flat battery shows a date before this software existed.
EARLIEST_RTC_UTC_S = 1_767_225_600.0


class ClockHistory(NamedTuple):
    """What carries over a restart within one boot."""

    utc_less_mono_s: float
    synced_mono_s: float | None
    doubt_s: float


class ClockRule:
    """After a suspect step, the time before it would now be the wall clock plus `doubt_s`."""

    def __init__(self, settings: ClockSettings, history: ClockHistory | None) -> None:
        self.trusted = False
        history = history or ClockHistory(math.nan, None, 0.0)
        self.utc_less_mono_s, self.synced_mono_s, self.doubt_s = history
        self._settings = settings
        self._was_synced = True

    def check(self, utc_s: float, synced: bool, now_mono_s: float, found: Findings) -> float:
        """Return the size of a step that the wall clock has just made, or 0."""
        rtc = self._settings.trust == "rtc"
        if rtc:
            synced = utc_s >= EARLIEST_RTC_UTC_S
        step_s = utc_s - now_mono_s - self.utc_less_mono_s
        if math.isnan(step_s):
            self.utc_less_mono_s = utc_s - now_mono_s
        if abs(step_s) >= STEP_MIN_S:
            self.utc_less_mono_s += step_s
            self._judge_step(step_s, synced, now_mono_s, found)
        else:
            step_s = 0.0
        self._was_synced = synced
        if synced:
            self.synced_mono_s = now_mono_s
        # A holdover bridges a lost network. It cannot make an impossible date right.
        self.trusted = synced or (not rtc and self._in_holdover(now_mono_s))
        if not self.trusted:
            found["clock-untrusted"] = (
                "The clock is not synchronised, so the sun's place is not known. "
                "Check the network, the GPS or the RTC."
            )
        return step_s

    def accept_wall_clock(self) -> None:
        self.doubt_s = 0.0

    def _judge_step(self, step_s: float, synced: bool, now_mono_s: float, found: Findings) -> None:
        # A step that comes with a fresh synchronisation is the correction we waited for.
        corrected = synced and not self._was_synced
        believed = self.trusted or self._in_holdover(now_mono_s)
        if believed and not corrected and abs(step_s) > self._settings.step_max_s:
            self.doubt_s -= step_s
            found["clock-step"] = (
                f"The clock jumped by {step_s:+.0f} s. Check the time; a reset accepts it."
            )

    def _in_holdover(self, now_mono_s: float) -> bool:
        return (
            self.synced_mono_s is not None
            and now_mono_s - self.synced_mono_s <= self._settings.holdover_h * 3600
        )
