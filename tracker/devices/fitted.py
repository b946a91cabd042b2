"""List the sensors that the settings name. Imports no driver."""

from collections.abc import Iterator
from typing import NamedTuple, cast

from pydantic import BaseModel

from safety.device_settings import Sensors, SensorSettings


class Fitted(NamedTuple):
    """`place` counts from 0 among the sensors of one quantity; `key` is how a user finds it."""

    key: str
    quantity: str
    place: int
    settings: SensorSettings


def fitted_sensors(sensors: Sensors) -> Iterator[Fitted]:
    for quantity, entry in sensors:
        for place, (key, settings) in enumerate(_devices(f"sensors.{quantity}", entry)):
            yield Fitted(key, quantity, place, settings)


def _devices(key: str, entry: object) -> Iterator[tuple[str, SensorSettings]]:
    if hasattr(entry, "driver"):
        yield key, cast(SensorSettings, entry)
    elif isinstance(entry, list):
        for number, each in enumerate(entry, start=1):
            yield from _devices(f"{key}[{number}]", each)
    elif isinstance(entry, BaseModel):
        for name, each in entry:
            yield from _devices(f"{key}.{name}", each)
