"""The drive port: all that the controller knows of whatever turns an axis."""

from typing import NamedTuple, Protocol


class Order(NamedTuple):
    """Go to this step count, at up to this share of the top speed. With no target, stop dead."""

    target_steps: int | None
    speed_share: float = 1.0


class Report(NamedTuple):
    """A drive's answer. `moving` lasts until its order is done; `problem` says why it cannot be."""

    steps: int
    velocity_steps_s: float
    moving: bool
    problem: str = ""


HALT = Order(None)


class Drive(Protocol):
    """The drive of one axis. It plans its own ramps. Both calls return at once, and never raise."""

    def send(self, order: Order) -> None:
        """Replace the last order, even in the middle of a move."""

    def report(self) -> Report:
        """The state now, with every order that was sent taken into account."""
