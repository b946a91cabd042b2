"""What the controller tells the outside. Unknown numbers are None, never NaN."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

EventKind = Literal["state", "trip", "warning", "cleared", "command", "note"]


def iso_utc(utc_s: float) -> str:
    return datetime.fromtimestamp(utc_s, UTC).isoformat(timespec="milliseconds")


@dataclass(frozen=True)
class Direction:
    """Azimuth runs clockwise from north. Elevation includes refraction."""

    azimuth_deg: float
    elevation_deg: float


@dataclass(frozen=True)
class AxisStatus:
    """The azimuth here is not wrapped."""

    position_deg: float | None
    target_deg: float | None
    moving: bool
    encoder_age_s: float | None


@dataclass(frozen=True)
class ReadingStatus:
    """The last believable value, which counts only while `valid`."""

    value: float | None
    unit: str
    age_s: float | None
    valid: bool


@dataclass(frozen=True)
class CauseStatus:
    """`standing` is false once the condition itself has gone."""

    name: str
    message: str
    time_utc: str
    latched: bool
    standing: bool


@dataclass(frozen=True)
class Status:
    """`trips` names what withholds permission, first cause first; `causes` adds the details."""

    state: str
    time_utc: str
    wish: str
    permitted: bool
    why_not_tracking: str | None
    trips: list[str]
    warnings: list[str]
    causes: list[CauseStatus]
    sun: Direction
    target: Direction | None
    sun_separation_deg: float | None
    axes: dict[str, AxisStatus]
    readings: dict[str, ReadingStatus]
    outputs: dict[str, bool]


@dataclass(frozen=True)
class Event:
    """Ids rise by one from 1 each time that the controller starts."""

    id: int
    time_utc: str
    kind: EventKind
    message: str
