"""The controller's wire to the board: it gives the board its settings, and names its failures."""

import logging
from collections import deque
from collections.abc import Callable
from enum import StrEnum, auto
from typing import Protocol

from safety.device import Pulses
from stepper.drives.board_frames import Extras, Setup, Start
from stepper.drives.port import NO_EPOCH, Gaps, Kind, Message, Phase, Report, Status

# A board that misses this many looks in a row, and for this long, is lost.
MISSED_MAX, LOST_S = 5, 1.0
# This many damaged frames within this time are more than a restart at either end explains.
NOISY_FRAMES, NOISY_S = 5, 60.0

SILENT = "the board does not answer; check its supply and its cable, or run `sunward flash`"
RESTARTS = {
    Start.POWER_ON: "the board has lost its power; check its supply",
    Start.RESET: "the board was reset; check its supply, and its capacitor with `sunward doctor`",
    Start.WATCHDOG: "the board's watchdog has reset it; look for noise from the motors and relays",
}
UNSET = "the board has yet to take its settings, which it does not do during an escape"
NOISE = (
    "Frames between the Pi and the board are being damaged. Use a short, shielded USB cable, and "
    "keep it away from the motors' wires."
)
OTHER_FIRMWARE = "The board has the firmware of another release. It works, but run `sunward flash`."

log = logging.getLogger(__name__)


class BoardLine(Protocol):
    """The way to the board. No call holds up the loop, and only `look` raises."""

    @property
    def damaged_frames(self) -> int: ...

    def look(self) -> tuple[Status, Extras] | None:
        """None if the board does not answer. OSError says why the line cannot be used."""

    def send(self, message: Message) -> None: ...

    def set_up(self, setup: Setup) -> None: ...

    def beat(self) -> None: ...


class Contact(StrEnum):
    """How the last look went. Only a board that has `ANSWERED` gets orders."""

    ANSWERED = auto()
    MISSED = auto()
    LOST = auto()


class BoardWire:
    """A `Wire` to the board. While that is lost, both axes of `status` have a problem.

    A board that cannot be heard is sent no orders. So it escapes also if only its answers are lost,
    and no order reaches its bootloader, which could take that for a command to erase.
    """

    def __init__(
        self, line: BoardLine, setup: Setup, firmware_id: int, monotonic: Callable[[], float]
    ) -> None:
        self.status = Status(
            (Report(0, 0.0, False, SILENT),) * 2, 0, Phase.IDLE, 0, NO_EPOCH, Gaps()
        )
        self.contact = Contact.LOST
        self._line, self._setup, self._tag = line, setup, setup.tag
        self._firmware_id, self._monotonic = firmware_id, monotonic
        self._extras: Extras | None = None
        self._pulses: Pulses | None = None
        self._missed, self._heard_mono_s = 0, monotonic()
        self._damaged_here = line.damaged_frames
        self._damage_mono_s: deque[float] = deque(maxlen=NOISY_FRAMES)

    def ask(self) -> Status | None:
        try:
            answer = self._line.look()
        except OSError as error:
            return self._lose(str(error))
        now_mono_s = self._monotonic()
        if answer:
            self._missed, self._heard_mono_s = 0, now_mono_s
            return self._take(*answer, now_mono_s)
        self._missed += 1
        lost = self._missed >= MISSED_MAX and now_mono_s - self._heard_mono_s >= LOST_S
        if lost or self.contact is Contact.LOST:
            return self._lose(SILENT)
        self.contact = Contact.MISSED
        return None

    def tell(self, message: Message) -> None:
        if self.contact is Contact.ANSWERED or message.kind is Kind.STOP:
            self._line.send(message)

    def beat(self, _level: bool) -> None:
        """The heartbeat output. The board holds its relay for as long as beats come."""
        if self.contact is Contact.ANSWERED:
            self._line.beat()

    def pulses(self) -> Pulses | None:
        """The flow meter's pulses, as at the last answer."""
        return self._pulses

    def _take(self, status: Status, extras: Extras, now_mono_s: float) -> Status:
        before, self._extras = self._extras, extras
        # The cause tells a second restart from a board that has yet to take its settings.
        restarted = bool(before and not extras.tag and (before.tag or before.start != extras.start))
        self._count(extras if before is None or restarted else before, extras, now_mono_s)
        # Orders from before must first have lapsed, and their escape must have begun.
        if self.contact is Contact.LOST and status.phase is Phase.GUARDING:
            return self.status
        if extras.tag != self._tag:
            self._line.set_up(self._setup)
            if restarted:
                log.warning("The drive says that %s.", RESTARTS[extras.start])
                return self._lose(RESTARTS[extras.start])
            return self._lose(UNSET if extras.tag else self.status.reports[0].problem)
        self.contact, self.status = Contact.ANSWERED, status
        if warning := self._warning(extras, now_mono_s):
            self.status = status._replace(warning=warning)
        return self.status

    def _count(self, before: Extras, extras: Extras, now_mono_s: float) -> None:
        edges = (extras.flow_edges - before.flow_edges) % 2**16
        total = edges + (self._pulses.total if self._pulses else 0)
        self._pulses = Pulses(total, now_mono_s - extras.flow_age_ms / 1000, now_mono_s)
        damaged = (extras.damaged_frames - before.damaged_frames) % 2**8
        damaged += self._line.damaged_frames - self._damaged_here
        self._damaged_here = self._line.damaged_frames
        self._damage_mono_s.extend([now_mono_s] * min(damaged, NOISY_FRAMES))

    def _warning(self, extras: Extras, now_mono_s: float) -> str:
        damage_mono_s = self._damage_mono_s
        if len(damage_mono_s) == NOISY_FRAMES and now_mono_s - damage_mono_s[0] < NOISY_S:
            return NOISE
        return "" if extras.firmware_id == self._firmware_id else OTHER_FIRMWARE

    def _lose(self, problem: str) -> Status:
        reports = tuple(Report(each.steps, 0.0, False, problem) for each in self.status.reports)
        # Nobody may wait for the end of an escape that cannot be seen.
        phase = Phase.LATCHED if self.status.phase is Phase.LATCHED else Phase.IDLE
        self.contact, self.status = Contact.LOST, self.status._replace(reports=reports, phase=phase)
        return self.status
