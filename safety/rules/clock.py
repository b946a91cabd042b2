"""Whether the wall clock may be believed. The sun moves 0.1° in 24 s."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from safety.causes import Findings
from safety.debounce import Lasting
from safety.settings import ClockSettings

# Smaller differences are scheduling noise between reading the two clocks.
STEP_MIN_S = 1.0
# 2026-01-01. An RTC with a flat battery shows a date before this software existed.
EARLIEST_RTC_UTC_S = 1_767_225_600.0
# Two times this close put the sun within 0.25° of one place.
CLOSE_S = 60.0
# A time daemon steps the clock first, and reports the synchronisation afterwards.
SYNC_WAIT_S = 10.0


class ClockHistory(NamedTuple):
    """What carries over a restart within one boot."""

    utc_less_mono_s: float
    synced_mono_s: float | None
    doubt_s: float


class ClockRule:
    """After a suspect step, the time before it would now be the wall clock plus `doubt_s`.

    `open_step_s` is a step that is not judged yet, because a synchronisation may still explain
    it. It is not in the history, so a restart finds it again.
    """

    def __init__(self, settings: ClockSettings, history: ClockHistory | None) -> None:
        self.trusted = False
        history = history or ClockHistory(math.nan, None, 0.0)
        self.utc_less_mono_s, self.synced_mono_s, self.doubt_s = history
        self.open_step_s = 0.0
        self._settings = settings
        self._was_synced = True
        self._sync_overdue = Lasting(SYNC_WAIT_S)

    def check(
        self,
        utc_s: float,
        synced: bool,
        now_mono_s: float,
        found: Findings,
        rtcs_utc_s: Sequence[float] = (),
    ) -> float:
        """Return the size of a step of the wall clock that has just been judged, or 0."""
        if math.isnan(self.utc_less_mono_s):
            self.utc_less_mono_s = utc_s - now_mono_s
        expected_utc_s = now_mono_s + self.utc_less_mono_s
        was_right = self.trusted or not self._objection(expected_utc_s, rtcs_utc_s, now_mono_s)
        step_s = utc_s - now_mono_s - self.utc_less_mono_s
        step_s = self._judge_step(step_s, was_right, synced, now_mono_s, found)
        self._was_synced = synced
        if self._confirmed(utc_s, synced, rtcs_utc_s):
            self.synced_mono_s = now_mono_s
        objection = self._objection(utc_s, rtcs_utc_s, now_mono_s)
        if abs(self.open_step_s) > CLOSE_S:
            objection = (
                f"The clock jumped by {self.open_step_s:+.0f} s, and is not synchronised yet."
            )
        self.trusted = not objection
        if objection:
            found["clock-untrusted"] = objection
        return step_s

    def accept_wall_clock(self) -> None:
        self.doubt_s = 0.0

    def _judge_step(
        self, step_s: float, was_right: bool, synced: bool, now_mono_s: float, found: Findings
    ) -> float:
        # A step that comes with a fresh synchronisation is the correction we waited for.
        corrected = synced and not self._was_synced
        believed = was_right or bool(self.open_step_s)
        suspect = believed and not corrected and abs(step_s) > self._settings.step_max_s
        may_be_corrected = suspect and not synced
        overdue = self._sync_overdue.update(may_be_corrected, now_mono_s)
        self.open_step_s = step_s if may_be_corrected and not overdue else 0.0
        if self.open_step_s or not abs(step_s) >= STEP_MIN_S:
            return 0.0
        self.utc_less_mono_s += step_s
        if suspect:
            self.doubt_s -= step_s
            found["clock-step"] = (
                f"The clock jumped by {step_s:+.0f} s. Check the time; a reset accepts it."
            )
        return step_s

    def _confirmed(self, utc_s: float, synced: bool, rtcs_utc_s: Sequence[float]) -> bool:
        if self._settings.trust == "kernel":
            return synced
        return utc_s >= EARLIEST_RTC_UTC_S and (synced or an_rtc_agrees(utc_s, rtcs_utc_s))

    def _objection(self, utc_s: float, rtcs_utc_s: Sequence[float], now_mono_s: float) -> str:
        """Why the time is not to be believed, or ""."""
        if self._settings.trust == "kernel":
            if self._in_holdover(now_mono_s):
                return ""
            return (
                "The clock is not synchronised, so the sun's place is not known. "
                "Check the network, the GPS or the RTC."
            )
        if not utc_s >= EARLIEST_RTC_UTC_S:
            why = "The clock shows a date before 2026"
        # Once in a boot is enough: the two clocks then drift apart by seconds a day.
        elif rtcs_utc_s and self.synced_mono_s is None:
            why = "The battery clock (RTC) does not confirm the time"
        else:
            return ""
        return (
            f"{why}, so the sun's place is not known. "
            "Check the battery, then set the time with timedatectl."
        )

    def _in_holdover(self, now_mono_s: float) -> bool:
        return (
            self.synced_mono_s is not None
            and now_mono_s - self.synced_mono_s <= self._settings.holdover_h * 3600
        )


def an_rtc_agrees(utc_s: float, rtcs_utc_s: Sequence[float]) -> bool:
    """At boot the system may restore the last time it saved. That date is plausible, but old."""
    return any(abs(rtc_utc_s - utc_s) <= CLOSE_S for rtc_utc_s in rtcs_utc_s)
