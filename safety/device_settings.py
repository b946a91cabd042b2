"""Settings for the sensors, switches and relays."""

from typing import Annotated, Literal

from pydantic import Field

from safety.settings import Section

# BCM numbers on the 40-pin header; 0 and 1 belong to the HAT EEPROM.
Pin = Annotated[int, Field(ge=2, le=27)]


class SwitchSettings(Section):
    """The defaults suit a closed contact to ground: a cut wire then reads as active."""

    pin: Pin
    active: Literal["low", "high"] = "high"
    pull: Literal["up", "down", "none"] = "up"


class OutputSettings(Section):
    pin: Pin
    active: Literal["low", "high"] = "high"


class PulseSettings(Section):
    """A Hall flow meter or a cup anemometer. `per_hz` is L/min or m/s for each pulse a second."""

    driver: Literal["pulse"]
    pin: Pin
    per_hz: float = Field(gt=0)
    pull: Literal["up", "down", "none"] = "up"


class ThermocoupleSettings(Section):
    """A MAX31855 or MAX31856. `device` is its SPI position, such as "spi0.0"."""

    driver: Literal["iio-thermocouple"]
    device: str


class ModbusSettings(Section):
    """Any quantity from a Modbus RTU register: value = raw * scale + offset."""

    driver: Literal["modbus"]
    bus: str
    address: int = Field(ge=1, le=247)
    register_address: int = Field(ge=0, le=65535)
    function: Literal[3, 4] = 3
    type: Literal["u16", "s16", "u32", "s32", "f32"] = "u16"
    scale: float = 1.0
    offset: float = 0.0
    fault_values: list[int] = []


SensorSettings = Annotated[
    PulseSettings | ThermocoupleSettings | ModbusSettings, Field(discriminator="driver")
]


class Sensors(Section):
    """Flow and cell temperature are required; a site may lack the others."""

    flow: SensorSettings
    cell_temp: list[SensorSettings] = Field(min_length=1, max_length=16)
    coolant_temp: SensorSettings | None = None
    wind: SensorSettings | None = None
    dni: SensorSettings | None = None


class Switches(Section):
    estop: SwitchSettings | None = None
    mains_lost: SwitchSettings | None = None
    azimuth_alarm: SwitchSettings | None = None
    azimuth_min: SwitchSettings | None = None
    azimuth_max: SwitchSettings | None = None
    elevation_alarm: SwitchSettings | None = None
    elevation_min: SwitchSettings | None = None
    elevation_max: SwitchSettings | None = None


class Outputs(Section):
    pump: OutputSettings
    fan: OutputSettings | None = None
    alarm: OutputSettings | None = None
    heartbeat: OutputSettings | None = None
