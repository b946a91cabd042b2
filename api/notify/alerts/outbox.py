"""Keep each alert until every address has taken it, and set the pace. It does no I/O."""

import math
from dataclasses import dataclass

from api.notify.alerts.record import LEVELS, Alert, Letter, Record

LETTERS_MAX = 200
LETTERS_PER_MESSAGE = 10
RETRY_MIN_S = 2.0
RETRY_MAX_S = 300.0
# An address gets this many messages at once, and then one in each period.
BURST = 10
PERIOD_S = 600.0
# Of the burst, this much is kept for alerts that need a person.
RESERVE = 4


@dataclass
class _Pace:
    retry_s: float = 0.0
    due_mono_s: float = -math.inf
    # When the whole burst will be allowed again.
    rested_mono_s: float = -math.inf


class Outbox:
    """An address is known by its place in `alerts.urls`, so a corrected one gets what it missed."""

    def __init__(self, record: Record, addresses: int) -> None:
        self._letters = record.letters
        self._paces = [_Pace() for _ in range(addresses)]
        for letter in self._letters:
            letter.owed_to = [place for place in letter.owed_to if 0 <= place < addresses]
        self._drop_delivered()

    def add(self, alert: Alert) -> None:
        """When it is full, the oldest of the least urgent alerts makes room."""
        self._letters.append(Letter(alert, list(range(len(self._paces)))))
        if len(self._letters) > LETTERS_MAX:
            self._letters.remove(max(self._letters, key=_rank))

    def due(self, place: int, now_mono_s: float) -> list[Letter]:
        """What is to go to this address now, as one message, oldest first."""
        pace = self._paces[place]
        owed = [letter for letter in self._letters if place in letter.owed_to]
        urgent = any(letter.alert.level == "failure" for letter in owed)
        allowed = BURST - max(0.0, pace.rested_mono_s - now_mono_s) / PERIOD_S
        if now_mono_s < pace.due_mono_s or allowed < (1 if urgent else 1 + RESERVE):
            return []
        chosen = {id(letter) for letter in sorted(owed, key=_rank)[:LETTERS_PER_MESSAGE]}
        return [letter for letter in owed if id(letter) in chosen]

    def delivered(self, place: int, letters: list[Letter], now_mono_s: float) -> None:
        rested_mono_s = max(self._paces[place].rested_mono_s, now_mono_s) + PERIOD_S
        self._paces[place] = _Pace(rested_mono_s=rested_mono_s)
        for letter in letters:
            letter.owed_to.remove(place)
        self._drop_delivered()

    def failed(self, place: int, now_mono_s: float) -> None:
        pace = self._paces[place]
        pace.retry_s = min(max(2 * pace.retry_s, RETRY_MIN_S), RETRY_MAX_S)
        pace.due_mono_s = now_mono_s + pace.retry_s

    def failing(self, place: int) -> bool:
        return self._paces[place].retry_s > 0

    def _drop_delivered(self) -> None:
        self._letters[:] = [letter for letter in self._letters if letter.owed_to]


def as_one(letters: list[Letter]) -> Alert:
    """Under the title of the latest among the most urgent."""
    first = min(reversed(letters), key=_rank).alert
    if len(letters) == 1:
        return first
    text = "\n\n".join(f"{letter.alert.title}\n{letter.alert.text}" for letter in letters)
    return Alert(first.level, f"{first.title}, and {len(letters) - 1} more", text)


def _rank(letter: Letter) -> int:
    return LEVELS.index(letter.alert.level)
