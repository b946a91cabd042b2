"""How far the sun sensor is trusted, and whether the dish has lost the sun."""

import math
from enum import StrEnum, auto

from safety.debounce import Lasting
from stepper.machine import Change, Machine

DOUBT_S = 60.0
# For this long after the sensor and the mount agreed, a lost sun is the sensor's fault.
AGREED_S = 3600.0
BLIND = "does not see the sun, so the dish points without it"


class Trust(StrEnum):
    SOUND = auto()
    DISPUTED = auto()  # The trim from before the dispute is still held.
    SUSPECT = auto()  # That trim is gone, so the sensor's error cannot be told from the mount's.


SOUND, DISPUTED, SUSPECT = Trust
TABLE = (
    Change((SOUND,), "disbelieved for a minute", DISPUTED),
    Change((DISPUTED,), "agrees with the held trim", SOUND),
    Change((DISPUTED,), "the held trim is given up", SUSPECT),
    Change((DISPUTED, SUSPECT), "the track command", SOUND),
)


class SensorTrust(Machine[Trust]):
    """The trust in the sun sensor. It is at odds while it is disbelieved, or blind in sunshine."""

    def __init__(self, suspect: bool) -> None:
        super().__init__(TABLE, SUSPECT if suspect else SOUND)
        self._agreed_mono_s = -math.inf
        self.rest()

    @property
    def warning(self) -> str:
        what = self._complaint or (self.state is not SOUND and "has asked for too much correction")
        advice = "Clean it, check its seat and the axes' zeros, then send track to try it again."
        return f"The sun sensor {what}. {advice}" if what else ""

    def rest(self) -> None:
        """The dish does not look at the sun, so the sensor is not at odds."""
        self._complaint, self._doubted = "", Lasting(DOUBT_S)

    def forgive(self) -> None:
        self._fire("the track command")
        self._agreed_mono_s = -math.inf
        self.rest()

    def note_agreement(self, now_mono_s: float) -> None:
        """The sensor asks for little more than the locked trim."""
        self._fire("agrees with the held trim")
        if self.state is SOUND:
            self._agreed_mono_s = now_mono_s

    def note_new_trim(self) -> None:
        self._fire("the held trim is given up")

    def has_agreed_lately(self, now_mono_s: float) -> bool:
        return now_mono_s - self._agreed_mono_s < AGREED_S

    def update(self, at_odds: bool, blind: bool, now_mono_s: float) -> None:
        doubted = self._doubted.update(at_odds, now_mono_s)
        self._complaint = BLIND if doubted and blind else ""
        if doubted and not blind:
            self._fire("disbelieved for a minute")
