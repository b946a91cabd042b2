"""The sensors that the settings name."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel

from safety.device_settings import Sensors
from safety.readings import Sensor
from safety.sensors.driver import SensorDriver


class Fitted(NamedTuple):
    """One sensor. `place` counts from 0 among those of its quantity; a user finds it by `key`."""

    key: str
    quantity: str
    place: int
    settings: SensorDriver


def fitted_sensors(sensors: Sensors) -> Iterator[Fitted]:
    for quantity, entry in sensors:
        for place, (key, settings) in enumerate(_devices(f"sensors.{quantity}", entry)):
            yield Fitted(key, quantity, place, settings)


def by_quantity(sensors: Mapping[str, Sequence[Sensor]]) -> dict[str, Any]:
    """The sensor fields of `Hardware`, from the sensors of each quantity that is fitted."""
    several = {"cell_temp": "cell_temps", "sun": "sun"}
    fields: dict[str, Any] = {name: None for name in Sensors.model_fields if name not in several}
    for quantity, fitted in sensors.items():
        fields[several.get(quantity, quantity)] = fitted if quantity in several else fitted[0]
    return fields


def _devices(key: str, entry: object) -> Iterator[tuple[str, SensorDriver]]:
    if isinstance(entry, SensorDriver):
        yield key, entry
    elif isinstance(entry, list):
        for number, each in enumerate(entry, start=1):
            yield from _devices(f"{key}[{number}]", each)
    elif isinstance(entry, BaseModel):
        for name, each in entry:
            yield from _devices(f"{key}.{name}", each)
