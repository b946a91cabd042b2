"""The sensor drivers. A driver is registered by its line in this import."""

from typing import Annotated

from pydantic import GetPydanticSchema

from safety.device import one_of
from safety.sensors import (  # noqa: F401
    board_meter,
    ds18b20,
    flow_switch,
    iio,
    modbus,
    pulse,
    thermocouple,
)
from safety.sensors.driver import Kind, SensorDriver


def measuring(*kinds: Kind) -> GetPydanticSchema:
    return one_of(each for each in SensorDriver.__subclasses__() if {*kinds} & {*each.MEASURES})


Flow = Annotated[SensorDriver, measuring("flow")]
Temperature = Annotated[SensorDriver, measuring("temperature")]
Wind = Annotated[SensorDriver, measuring("wind")]
Light = Annotated[SensorDriver, measuring("light")]
Resistivity = Annotated[SensorDriver, measuring("resistivity")]
Power = Annotated[SensorDriver, measuring("power")]
