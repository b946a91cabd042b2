"""Where the sun is now, and how far the clock that says so can be believed."""

import math
from collections.abc import Callable

from safety.causes import Findings
from safety.clock import ClockHistory, ClockRule
from tracker.almanac import rough_sun
from tracker.memory import Memory
from tracker.ports import Clock
from tracker.settings import Settings
from tracker.sun import SunPath


class Sky:
    """`suns` are all the places to keep away from; `precise` says that `sun` is good to track."""

    def __init__(
        self,
        settings: Settings,
        clock: Clock,
        background: Callable[[Callable[[], None]], None],
        memory: Memory,
    ) -> None:
        self._site = settings.site
        self._clock = clock
        self._path = SunPath(settings.site, background)
        self._step_max_s = settings.clock.step_max_s
        same_boot = memory.boot_id == self._clock.boot_id
        self.rule = ClockRule(settings.clock, memory.clock if same_boot else None)
        self.utc_s = self._clock.utc_s()
        self.sun = rough_sun(self._site, self.utc_s)
        self.suns = [self.sun]
        self.precise = False

    @property
    def history(self) -> ClockHistory | None:
        rule = self.rule
        if math.isnan(rule.utc_less_mono_s):
            return None
        return ClockHistory(rule.utc_less_mono_s, rule.synced_mono_s, rule.doubt_s)

    @property
    def in_doubt(self) -> bool:
        return not self.rule.trusted or abs(self.rule.doubt_s) > self._step_max_s

    def read(self, now_mono_s: float, found: Findings) -> float:
        """Return the size of a step that the wall clock has just made, or 0."""
        # In this order: a time daemon steps the clock first and reports sync afterwards.
        synced = self._clock.synchronised()
        self.utc_s = utc_s = self._clock.utc_s()
        step_s = self.rule.check(utc_s, synced, now_mono_s, found)
        sun = self._path.at(utc_s)
        self.precise = sun is not None
        self.sun = sun or rough_sun(self._site, utc_s)
        self.suns = [self.sun]
        if self.rule.doubt_s:
            self.suns.append(rough_sun(self._site, utc_s + self.rule.doubt_s))
        return step_s
