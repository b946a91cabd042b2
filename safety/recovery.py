"""End latched trips without a person, where the table of causes allows it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from safety.causes import CAUSES, Recovery
from safety.latch import Latch

# The alarm sounds for this long before the dish moves again.
WARN_S = 10.0
# A cause that stays away for this long starts with all its tries again.
FORGIVEN_AFTER_S = 2 * 3600.0


class Outlook(NamedTuple):
    """`resumes_in_s` is None while the wait has not begun. `tries_left` is None if unlimited."""

    standing: bool
    needs_person: bool
    resumes_in_s: float | None
    tries_left: int | None


class Recoverer:
    """`used` counts the waits that each cause has had lately, and must survive a restart.

    `try_out` is given a cause that still stands. It returns True if it has begun a move that will
    show whether the cause has gone. With no alarm to warn people, a stall is not tried again:
    somebody may be what holds the axis.
    """

    def __init__(
        self,
        latch: Latch,
        enabled: bool,
        used: Mapping[str, int],
        try_out: Callable[[str], bool],
        has_alarm: bool = True,
    ) -> None:
        self.used = dict(used)
        self.warning = False
        self._latch = latch
        self._enabled = enabled
        self._has_alarm = has_alarm
        self._try_out = try_out
        self._since_mono_s: dict[str, float] = {}
        self._tripped_mono_s: dict[str, float] = {}
        self._in_outage: set[str] = set()
        self._now_mono_s = 0.0
        self._held = False

    def needs_person(self, name: str) -> bool:
        return CAUSES[name].latches and self._recovery(name) is None

    def outlook(self, name: str) -> Outlook:
        standing, recovery = self._latch.standing(name), self._recovery(name)
        wait_s = CAUSES[name].clears_after_s
        if recovery is None:
            left_s = wait_s - self._latch.gone_for_s(name) if wait_s and not standing else None
            return Outlook(standing, wait_s is None, left_s, None)
        waits = not self._held and (recovery.tries or not standing)
        tries_left = len(recovery.waits_s) - self.used.get(name, 0) if recovery.tries else None
        return Outlook(standing, False, self._left_s(name, recovery) if waits else None, tries_left)

    def forgive(self) -> None:
        """A person has reset the plant, so each cause that has gone starts afresh."""
        self.used = {name: count for name, count in self.used.items() if name in self._latch.trips}

    def update(self, now_mono_s: float) -> None:
        """Call it after each update of the latch."""
        latch, self._now_mono_s = self._latch, now_mono_s
        if not self._enabled:
            return
        names = [trip.name for trip in latch.blocking]
        # A try without mains would be wasted, and nothing moves while a person is awaited.
        self._held = "mains-lost" in names or any(map(self.needs_person, names))
        self._since_mono_s = {n: s for n, s in self._since_mono_s.items() if n in names}
        self._in_outage = {n for n in names if n in self._in_outage or "mains-lost" in names}
        for name in names:
            self._tripped_mono_s[name] = now_mono_s
            if recovery := self._recovery(name):
                self._wait(name, recovery)
            elif self._is_used_up(name):
                self._give_up(name)
        for name in list(self.used):
            if now_mono_s - self._tripped_mono_s.setdefault(name, now_mono_s) > FORGIVEN_AFTER_S:
                del self.used[name]
        lefts_s = [self.outlook(trip.name).resumes_in_s for trip in latch.blocking]
        self.warning = any(left_s is not None and left_s <= WARN_S for left_s in lefts_s)

    def _recovery(self, name: str) -> Recovery | None:
        allowed = self._enabled and (self._has_alarm or not name.endswith("-stall"))
        return CAUSES[name].recovery if allowed and not self._is_used_up(name) else None

    def _is_used_up(self, name: str) -> bool:
        recovery = CAUSES[name].recovery
        return bool(recovery and recovery.tries and self.used.get(name, 0) >= len(recovery.waits_s))

    def _left_s(self, name: str, recovery: Recovery) -> float:
        wait_s = recovery.waits_s[min(self.used.get(name, 0), len(recovery.waits_s) - 1)]
        return wait_s - (self._now_mono_s - self._since_mono_s.get(name, self._now_mono_s))

    def _wait(self, name: str, recovery: Recovery) -> None:
        standing = self._latch.standing(name)
        if self._held or name not in self._since_mono_s or (standing and not recovery.tries):
            self._since_mono_s[name] = self._now_mono_s
        elif self._left_s(name, recovery) <= 0:
            # A pump that is slow to start after a loss of mains is not a pump that keeps failing.
            if standing or name not in self._in_outage:
                self.used[name] = self.used.get(name, 0) + 1
            del self._since_mono_s[name]
            if not standing or self._try_out(name):
                self._latch.clear(name)

    def _give_up(self, name: str) -> None:
        message = self._latch.trips[name].message
        words = f" All {self.used[name]} tries are used up, for it failed again after each."
        if not message.endswith(words):  # Say it once, even over a restart.
            self._latch.reword(name, message + words)
