"""The drive port: all that the controller knows of whatever turns the axes."""

from enum import IntEnum
from typing import NamedTuple, Protocol

# The switches that a drive watches itself. Each has the bit of its place here.
SWITCHES = ("estop", "azimuth_min", "azimuth_max", "elevation_min", "elevation_max")
# The board reads these too, and sets the bit after them when it has lost the flow.
BOARD_SWITCHES = (*SWITCHES, "azimuth_home", "elevation_home")
DRY = 1 << len(BOARD_SWITCHES)
WAYPOINTS_MAX = 4
# The epoch of a drive that has yet to answer.
NO_EPOCH = 0


class Order(NamedTuple):
    """Go to this step count, at up to this share of the top speed. With no target, stop dead."""

    target_steps: int | None
    speed_share: float = 1.0


class Escape(NamedTuple):
    """The move that a drive makes by itself if the messages stop. Each pair is for the two axes.

    An axis makes its first `fast_steps` at the speed of its order, and the rest at `slow_share`.
    With `needs_flow`, a drive that counts the flow meter also makes it when the flow is lost.
    """

    waypoints: tuple[tuple[int, int], ...] = ()
    fast_steps: tuple[int, int] = (0, 0)
    slow_share: float = 1.0
    needs_flow: bool = False


class Kind(IntEnum):
    """The kinds of message that a drive takes."""

    LOOK = 1  # It only asks for the status.
    MOVE = 2  # Orders with no escape, as for work by hand.
    GUARD = 3  # Orders with an escape.
    STOP = 4  # It is always obeyed, and it ends the latch of the emergency stop.


class Message(NamedTuple):
    """A message to a drive. `seen` is the count of interruptions that its sender knew of."""

    kind: Kind
    seen: int = 0
    orders: tuple[Order, ...] = ()
    escape: Escape = Escape()


class Phase(IntEnum):
    """The state of a drive."""

    IDLE = 0
    OBEYING = 1
    GUARDING = 2  # It obeys, and holds an escape.
    ESCAPING = 3
    ESCAPED = 4
    LATCHED = 5  # The emergency stop has made it drop its escape.
    CUT_SHORT = 6  # It lost its power during an escape, and with it its step counts.


class Report(NamedTuple):
    """The state of one axis. `moving` lasts until its order is done; `problem` says why not."""

    steps: int
    velocity_steps_s: float
    moving: bool
    problem: str = ""


class Gaps(NamedTuple):
    """Totals for the fast moves of both axes: the gaps, the time, and the time that was lost."""

    number: int = 0
    fast_s: float = 0.0
    lost_s: float = 0.0


class Status(NamedTuple):
    """A drive's answer. Step counts can be compared for as long as the `epoch` is the same."""

    reports: tuple[Report, ...]
    switches: int
    phase: Phase
    interruptions: int
    epoch: int
    gaps: Gaps
    # What the wire has to say of itself. It is not in the frames.
    warning: str = ""


HALT = Order(None)
STAY = Escape()
LOOK = Message(Kind.LOOK)


class Wire(Protocol):
    """The way to a drive. Neither call may hold up the loop."""

    def ask(self) -> Status | None:
        """The status, or None if the drive does not answer. It may raise HardwareError.

        The same object as before means that nothing has changed.
        """

    def tell(self, message: Message) -> None: ...


class Drive(Protocol):
    """One axis of a drive. Its calls return at once, and never raise."""

    def send(self, order: Order) -> None:
        """Replace the last order, even in the middle of a move."""

    @property
    def heard(self) -> bool:
        """Whether the report is of this tick. If not, the axis may have made more steps."""

    def report(self) -> Report:
        """The latest state, with every order that was sent taken into account."""
