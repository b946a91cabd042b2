"""All that the controller knows of the outside. The caller decides what stands behind it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from safety.readings import Sensor
from stepper.drives.link import Link
from stepper.drives.port import Drive
from tracker.sky.precise_sun import Positions, sun_positions


class Clock(Protocol):
    """The wall clock. Ages and deadlines use the monotonic time that each tick is given."""

    @property
    def boot_id(self) -> str:
        """Monotonic times can be compared only under the same value."""

    def utc_s(self) -> float: ...

    def synchronised(self) -> bool: ...

    def rtcs_utc_s(self) -> Sequence[float]:
        """Return at once: the time by each battery clock, with NaN for one that has none."""


class StateStore(Protocol):
    """One small document that survives a power cut."""

    @property
    def problem(self) -> str:
        """Why saving is failing, or ""."""

    @property
    def pending(self) -> bool:
        """Whether the last document given to `save` has yet to reach the disk."""

    def load(self) -> bytes | None:
        """Return None if nothing was ever saved. Raise OSError if it cannot be read."""

    def save(self, data: bytes) -> None:
        """Return at once, and keep trying until this or a newer document is stored."""

    def set_aside(self) -> str:
        """Keep a damaged document from being overwritten, and say where it is."""


def absent() -> bool:
    """A stand-in for a switch that is not fitted."""
    return False


@dataclass(frozen=True)
class AxisHardware:
    """The devices of one axis. The encoder gives degrees, modulo its period if it has one."""

    drive: Drive
    encoder: Sensor


@dataclass(frozen=True)
class Hardware:
    """Every device of the plant. `background` runs slow work off the loop.

    Switches and outputs go by their names in the settings, and those not fitted are absent.
    A switch returns True while it is active. Those of the drive are as at the last poll of `link`.
    """

    azimuth: AxisHardware
    elevation: AxisHardware
    link: Link
    flow: Sensor
    cell_temps: Sequence[Sensor]
    coolant_temp: Sensor | None
    wind: Sensor | None
    dni: Sensor | None
    switches: Mapping[str, Callable[[], bool]]
    outputs: Mapping[str, Callable[[bool], None]]
    clock: Clock
    store: StateStore
    background: Callable[[Callable[[], None]], None]
    resistivity: Sensor | None = None
    outlet_temp: Sensor | None = None
    power: Sensor | None = None
    sun: Sequence[Sensor] = ()  # upper left, upper right, lower left, lower right
    sun_positions: Positions = sun_positions
