"""What the board does beyond the logic of every drive. The tests compare the firmware with it."""

import math
from collections.abc import Sequence

from stepper.drives.board_frames import Setup
from stepper.drives.logic import GUARDING, SILENCE_S, DriveLogic
from stepper.drives.motor import Motor
from stepper.drives.port import DRY, Gaps, Message, Status


class BoardLogic(DriveLogic):
    """The logic of a drive that also holds the heartbeat relay, and escapes from a lost flow."""

    def __init__(self, motors: Sequence[Motor], before: Status, setup: Setup) -> None:
        super().__init__(motors, before)
        self._period_s, self._most_s = setup.flow_period_s, setup.flow_period_s + setup.flow_low_s
        self._flow_left_s, self._beat_mono_s = 0.0, -math.inf
        self._dry = False

    def status(self, gaps: Gaps) -> Status:
        status = super().status(gaps)
        return status._replace(switches=status.switches | DRY) if self._dry else status

    def take(self, message: Message, now_mono_s: float) -> None:
        if not (self._dry and message.escape.needs_flow):
            super().take(message, now_mono_s)
            self._dry = self._dry and self._obeyed is None

    def beat(self, now_mono_s: float) -> None:
        self._beat_mono_s = now_mono_s

    def holds(self, now_mono_s: float) -> bool:
        return now_mono_s - self._beat_mono_s < SILENCE_S and not self._dry

    def count_flow(self, edges: int, dt_s: float) -> None:
        """Each pulse of the meter buys the time that it would take at the least flow."""
        left_s = self._flow_left_s + edges * self._period_s - dt_s
        self._flow_left_s = max(0.0, min(self._most_s, left_s))
        if left_s > self._most_s / 2:
            self._dry = False
        if left_s <= 0 and self.phase is GUARDING and self._escape.needs_flow:
            self._dry = True
            self.let_go()
