"""Settings for the sensors, switches and relays."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from safety.section import Pin, Section

# Where `dtoverlay=w1-gpio` puts the 1-Wire bus.
W1_PIN = 4


class SwitchSettings(Section):
    """The defaults suit a closed contact to ground: a cut wire then reads as active."""

    pin: Pin
    """The BCM (GPIO) number of the pin. Take it from your wiring."""
    active: Literal["low", "high"] = "high"
    """The level at the pin when the switch is active. Keep `"high"` for a normally closed contact
    to ground, so that a cut wire is active too."""
    pull: Literal["up", "down", "none"] = "up"
    """The Pi's own resistor on the pin. Keep `"up"` for a contact to ground."""


class OutputSettings(Section):
    pin: Pin
    """The BCM (GPIO) number of the pin. Take it from your wiring."""
    active: Literal["low", "high"] = "high"
    """The level at the pin that switches the output on. Look in the manual of the relay board,
    because many need `"low"`."""


class PulseSettings(Section):
    """A Hall flow meter or a cup anemometer. `per_hz` is L/min or m/s for each pulse a second."""

    driver: Literal["pulse"]
    pin: Pin
    """The BCM (GPIO) number of the pin. Take it from your wiring."""
    per_hz: float = Field(gt=0)
    """The reading, in L/min or m/s, for one pulse a second. For a flow meter, divide 60 by its
    pulses for each litre; if its label says F = 7.5 x Q, give 1 / 7.5. For an anemometer, see its
    data sheet."""
    pull: Literal["up", "down", "none"] = "up"
    """The Pi's own resistor on the pin. Keep `"up"` for an open-collector output or a contact to
    ground."""


class FlowSwitchSettings(Section):
    """Reads `flow_l_min` while active, else 0. With the defaults a cut wire is no flow."""

    driver: Literal["flow-switch"]
    pin: Pin
    """The BCM (GPIO) number of the pin. Take it from your wiring."""
    flow_l_min: float = Field(gt=0)
    """The flow that is reported while the switch is active. Write the normal flow."""
    active: Literal["low", "high"] = "low"
    """The level at the pin while the coolant flows. Keep `"low"` for a contact that closes to
    ground, so that a cut wire means no flow."""
    pull: Literal["up", "down", "none"] = "up"
    """The Pi's own resistor on the pin. Keep `"up"` for a contact to ground."""


class _SysfsSettings(Section):
    sysfs_root: str = Field(default="/sys", min_length=1)
    """The folder in which the kernel shows its devices. Keep the default on a Pi."""


class ThermocoupleSettings(_SysfsSettings):
    """A MAX31855 or MAX31856. `device` is its SPI position, such as "spi0.0"."""

    driver: Literal["iio-thermocouple"]
    device: str = Field(pattern=r"^spi\d+\.\d+$")
    """The chip's place on the SPI bus, such as `"spi0.0"`. It follows from the chip's line in
    `config.txt`."""


class Ds18b20Settings(_SysfsSettings):
    """`device` is the 1-Wire name, such as "28-0316a2794bff"."""

    driver: Literal["ds18b20"]
    device: str = Field(pattern=r"^28-[0-9a-f]{12}$")
    """The probe's name, such as `"28-0316a2794bff"`. `ls /sys/bus/w1/devices` lists the names."""
    gpiopin: Pin = W1_PIN
    """The pin of the 1-Wire bus, which Sunward keeps free of other devices. Copy it from the line
    `dtoverlay=w1-gpio` in `config.txt`, if that names one."""


class _ScaledSettings(Section):
    scale: float = 1.0
    """The factor by which the raw value is multiplied. Choose it from the sensor's data sheet, so
    that the result has the unit of the sensor's key."""
    offset: float = 0.0
    """The number that is added after `scale`. Take it from the data sheet, or compare the reading
    with a known value."""

    @model_validator(mode="after")
    def _depends_on_the_sensor(self) -> Self:
        if self.scale == 0:
            raise ValueError("scale = 0 would hide what the sensor reads; use any other number")
        return self


class CurrentLoopSettings(Section):
    """A 4-20 mA transmitter, read as the voltage across a shunt."""

    shunt_ohm: float = Field(gt=0)
    """The resistor across which the loop's current is measured. Read it from the part, or measure
    it."""
    at_4_ma: float
    """The reading that 4 mA stands for. Take it from the transmitter's label."""
    at_20_ma: float
    """The reading that 20 mA stands for. Take it from the transmitter's label."""

    @model_validator(mode="after")
    def _has_a_span(self) -> Self:
        if self.at_4_ma == self.at_20_ma:
            raise ValueError(f"at_20_ma = {self.at_20_ma:g} must differ from at_4_ma")
        return self


class IioSettings(_SysfsSettings, _ScaledSettings):
    """Any IIO channel: value = reading * scale + offset, where a voltage reads in mV.

    `device` is the chip's place on its bus, such as "1-0048" or "spi0.1".
    """

    driver: Literal["iio"]
    device: str = Field(min_length=1)
    """The chip's place on its bus, such as `"1-0048"` or `"spi0.1"`. `ls -l /sys/bus/iio/devices`
    shows it in each link."""
    channel: str = Field(pattern=r"^[a-z][a-z0-9_-]*$")
    """The input of the chip, such as `"voltage0"`, which gives millivolts. The chip's folder has a
    file `in_CHANNEL_raw` for each input."""
    current_loop: CurrentLoopSettings | None = None
    """The range of a 4-20 mA transmitter. Give it for such a sensor, in place of `scale` and
    `offset`."""

    @model_validator(mode="after")
    def _loop_is_a_voltage_with_its_own_scale(self) -> Self:
        if self.current_loop is None:
            return self
        if (self.scale, self.offset) != (1, 0):
            raise ValueError("current_loop sets the range itself; leave out scale and offset")
        if not self.channel.startswith("voltage"):
            raise ValueError(f'channel = "{self.channel}": current_loop needs a voltage channel')
        return self


class ModbusSettings(_ScaledSettings):
    """Any quantity from a Modbus RTU register: value = raw * scale + offset."""

    driver: Literal["modbus"]
    bus: str
    """The bus that the device is on. Write the name of one of your `[buses]`."""
    address: int = Field(ge=1, le=247)
    """The Modbus address of the device. Take it from the device's manual or its switches."""
    register_address: int = Field(ge=0, le=65535)
    """The register that holds the value, counted from 0. Take it from the manual, and subtract 1 if
    the manual counts from 1."""
    function: Literal[3, 4] = 3
    """The Modbus function that reads it. Use 3 if the manual calls it a holding register, and 4 for
    an input register."""
    type: Literal["u16", "s16", "u32", "s32", "f32"] = "u16"
    """The number format: unsigned, signed or floating, of 16 or 32 bits. Take it from the manual. A
    value that can be negative needs a signed type."""
    word_order: Literal["high-first", "low-first"] = "high-first"
    """Which half of a 32-bit value comes first. Take it from the manual."""
    fault_values: list[int] = Field(default_factory=list)
    """The raw values by which the device reports a fault. Copy them from the manual, either signed
    or unsigned."""

    @model_validator(mode="after")
    def _fits_the_type(self) -> Self:
        bits = int(self.type[1:])
        if bits == 32 and self.register_address == 65535:
            raise ValueError(f'register_address = 65535 leaves no room for type = "{self.type}"')
        low, high = -(1 << bits - 1), (1 << bits) - 1
        for value in self.fault_values:
            if not low <= value <= high:
                raise ValueError(
                    f'fault_values has {value}; type = "{self.type}" allows {low} to {high}'
                )
        return self


_BY_DRIVER = Field(discriminator="driver")
FlowSettings = Annotated[
    PulseSettings | FlowSwitchSettings | ModbusSettings | IioSettings, _BY_DRIVER
]
TemperatureSettings = Annotated[
    ThermocoupleSettings | Ds18b20Settings | ModbusSettings | IioSettings, _BY_DRIVER
]
WindSettings = Annotated[PulseSettings | ModbusSettings | IioSettings, _BY_DRIVER]
AnalogSettings = Annotated[ModbusSettings | IioSettings, _BY_DRIVER]
SensorSettings = FlowSettings | TemperatureSettings


class SunSensorSettings(Section):
    """Each quadrant is named for where the sun is when it gets most light, seen from behind."""

    upper_left: AnalogSettings
    """The quadrant that gets the most light when the sun is above and to the left, seen from behind
    the dish. Find it with a torch and `sunward doctor`."""
    upper_right: AnalogSettings
    """The quadrant that gets the most light when the sun is above and to the right. Find it in the
    same way."""
    lower_left: AnalogSettings
    """The quadrant that gets the most light when the sun is below and to the left. Find it in the
    same way."""
    lower_right: AnalogSettings
    """The quadrant that gets the most light when the sun is below and to the right. Find it in the
    same way."""


class Sensors(Section):
    """Flow and cell temperature are required; a site may lack the others."""

    flow: FlowSettings
    """The flow of coolant, in L/min. Fit the sensor after the receiver, so that it shows a burst
    hose."""
    cell_temp: list[TemperatureSettings] = Field(min_length=1, max_length=16)
    """The temperature of the block under the cells, in °C. List one sensor for each place,
    beginning with the hottest."""
    coolant_temp: TemperatureSettings | None = None
    """The temperature of the coolant, in °C. Fit the sensor where the coolant enters the
    receiver."""
    wind: WindSettings | None = None
    """The wind speed, in m/s. Give it if you have an anemometer. Without one, the dish does not
    stow by itself."""
    dni: AnalogSettings | None = None
    """The direct sunlight, in W/m². Give it if you have a pyrheliometer. Without one, the strongest
    sun is assumed."""
    resistivity: AnalogSettings | None = None
    """The resistivity of the coolant, in MΩ·cm. Give it if the coolant touches the cells."""
    outlet_temp: TemperatureSettings | None = None
    """The temperature of the coolant that leaves the receiver, in °C. Give it to have the heat
    output measured."""
    power: AnalogSettings | None = None
    """The electrical output, in W. Give it to have the electricity measured, and to use `scan`."""
    sun: SunSensorSettings | None = None
    """The four quadrants of a sun sensor. Give it to let the dish correct its aim by itself."""


class Switches(Section):
    estop: SwitchSettings | None = None
    """The emergency stop. Wire it so that it is active when it is pressed."""
    mains_lost: SwitchSettings | None = None
    """The contact of the UPS that is active when the mains is off. Give it only if the UPS feeds
    both the Pi and the motors."""
    azimuth_alarm: SwitchSettings | None = None
    """The alarm output of the azimuth driver. Give it if the driver has one, which is often marked
    ALM."""
    azimuth_min: SwitchSettings | None = None
    """The limit switch at the low end of the azimuth travel. Fit it just beyond
    `azimuth.min_deg`."""
    azimuth_max: SwitchSettings | None = None
    """The limit switch at the high end of the azimuth travel. Fit it just beyond
    `azimuth.max_deg`."""
    azimuth_home: SwitchSettings | None = None
    """The switch that is active below `azimuth.home_deg`. Give it only together with that key."""
    elevation_alarm: SwitchSettings | None = None
    """The alarm output of the elevation driver. Give it if the driver has one, which is often
    marked ALM."""
    elevation_min: SwitchSettings | None = None
    """The limit switch at the low end of the elevation travel. Fit it just beyond
    `elevation.min_deg`."""
    elevation_max: SwitchSettings | None = None
    """The limit switch at the high end of the elevation travel. Fit it just beyond
    `elevation.max_deg`."""
    elevation_home: SwitchSettings | None = None
    """The switch that is active below `elevation.home_deg`. Give it only together with that key."""
    shutter_closed: SwitchSettings | None = None
    """The switch that proves that the shutter has closed. Fit it so that it is active only when the
    shutter is fully closed."""


class Outputs(Section):
    pump: OutputSettings
    """The relay of the coolant pump. Choose a pin that is on while the Pi boots, such as 5."""
    fan: OutputSettings | None = None
    """The relay of the radiator's fan. Give it if the fan has a relay of its own."""
    alarm: OutputSettings | None = None
    """An output that is on while a trip needs a reset, while a park or a stow is overdue, and just
    before a recovery. Give it if you have a horn or a lamp."""
    heartbeat: OutputSettings | None = None
    """An output that changes its level ten times a second while the controller works. Give it if
    you have a heartbeat relay."""
    shutter: OutputSettings | None = None
    """The output that holds the shutter open. Give it together with `switches.shutter_closed` and
    `[shutter]`."""
