"""What the controller remembers over a restart, and its stored form."""

import json
import zlib
from itertools import zip_longest
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from safety.causes import CAUSES
from safety.latch import Trip
from safety.rules.clock import ClockHistory
from tracker.messages.commands import Wish
from tracker.ports import StateStore

# The first release refuses a file with a cause that it does not know. So `trips` gives a later
# cause under the nearest name of that release, and `trip_names` has the true names.
FIRST_RELEASE_NAMES = {
    **{
        f"{axis}-{kind}": f"{axis}-stall"
        for axis in ("azimuth", "elevation")
        for kind in ("direction", "slip")
    },
    "shutter": "memory-lost",
    "shutter-burnt": "memory-lost",
    "stray-light": "cell-rising",
}


class Memory(BaseModel):
    """Format version 1. An angle is None while it, or its turn, is unknown."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    version: Literal[1] = 1
    wish: Wish
    move_to_deg: tuple[float, float] | None = None
    trips: tuple[Trip, ...] = ()
    azimuth_deg: float | None = None
    elevation_deg: float | None = None
    # The drive's epoch, and its step counts at those angles. An escape may have gone on from there.
    counted: tuple[int, int, int] | None = None
    stalled: tuple[str, ...] = ()
    sun_sensor_suspect: bool = False
    slipped_deg: dict[str, float] = {}
    # False after an orderly end, when a person may move the dish or change its zeros.
    running: bool = False
    recoveries: dict[str, int] = {}
    meter_lies: bool = False
    # From the sun of the pointing model to that of the sun sensor, in axis angles.
    trim_deg: tuple[float, float] | None = None
    saved_utc_s: float | None = None
    boot_id: str = ""
    clock: ClockHistory | None = None

    @field_validator("trips")
    @classmethod
    def _causes_are_known(cls, trips: tuple[Trip, ...]) -> tuple[Trip, ...]:
        for trip in trips:
            if trip.name not in CAUSES:
                raise ValueError(f"unknown cause {trip.name!r}")
        return trips


def encode(memory: Memory) -> bytes:
    """JSON with a checksum: a worn card can change a digit and leave the file well formed."""
    fields = memory.model_dump(mode="json")
    fields["trip_names"] = [trip.name for trip in memory.trips]
    fields["trips"] = [
        [FIRST_RELEASE_NAMES.get(name, name), *rest] for name, *rest in fields["trips"]
    ]
    return json.dumps({**fields, "crc32": _checksum(fields)}, indent=1).encode() + b"\n"


def decode(data: bytes) -> Memory:
    """Raise ValueError, saying why, unless the document is whole."""
    try:
        fields = json.loads(data)
    except ValueError:
        raise ValueError("it is not JSON") from None
    if not isinstance(fields, dict) or fields.pop("crc32", None) != _checksum(fields):
        raise ValueError("its checksum is wrong")
    try:
        memory = Memory.model_validate(fields)
    except ValidationError:
        raise ValueError("this release does not understand it") from None
    trips = tuple(
        trip._replace(name=name) if name in CAUSES else trip
        for trip, name in zip_longest(memory.trips, fields.get("trip_names", ()))
    )
    return memory.model_copy(update={"trips": trips})


def recall(store: StateStore, first_wish: Wish, utc_s: float) -> Memory:
    """Damage never reads as "all clear": it latches a trip, and stows in case a gale is blowing."""
    try:
        data = store.load()
        return Memory(wish=first_wish) if data is None else decode(data)
    except (OSError, ValueError) as error:
        message = (
            f"The stored state cannot be used: {error}. It is kept as {store.set_aside()}. "
            "Inspect the plant, then reset and send track."
        )
    return Memory(wish="stow", trips=(Trip("memory-lost", message, utc_s),))


def _checksum(fields: dict[str, object]) -> int:
    return zlib.crc32(json.dumps(fields, sort_keys=True).encode())
