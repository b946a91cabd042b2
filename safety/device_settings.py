"""Settings for the sensors, switches and relays."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from safety.section import Pin, Section
from safety.sensors.registry import Flow, Light, Power, Resistivity, Temperature, Wind


class OnAPin(Section):
    """A part that takes one pin, of the Pi or of the board."""

    if TYPE_CHECKING:
        pin: Pin | None

    @property
    def pi_pin(self) -> int:
        """The pin of a part that is known to be on the Pi."""
        if self.pin is None:
            raise ValueError("this part is on the board")
        return self.pin


class SwitchSettings(OnAPin):
    """A switch on a pin. The defaults suit a closed contact to ground: a cut wire is active."""

    pin: Pin | None = None
    """The BCM (GPIO) number of the pin. Take it from your wiring. Leave it out only for a switch
    that the board reads."""
    active: Literal["low", "high"] = "high"
    """The level at the pin when the switch is active. Keep `"high"` for a normally closed contact
    to ground, so that a cut wire is active too."""
    pull: Literal["up", "down", "none"] = "up"
    """The Pi's own resistor on the pin. Keep `"up"` for a contact to ground."""


class OutputSettings(OnAPin):
    pin: Pin | None = None
    """The BCM (GPIO) number of the pin. Take it from your wiring. Leave it out only for a
    heartbeat relay that the board holds."""
    active: Literal["low", "high"] = "high"
    """The level at the pin that switches the output on. Look in the manual of the relay board,
    because many need `"low"`."""


class SunSensorSettings(Section):
    """A sun sensor. Each quadrant is named for where the sun is when it gets the most light."""

    upper_left: Light
    """The quadrant that gets the most light when the sun is above and to the left, seen from behind
    the dish. Find it with a torch and `sunward doctor`."""
    upper_right: Light
    """The quadrant that gets the most light when the sun is above and to the right. Find it in the
    same way."""
    lower_left: Light
    """The quadrant that gets the most light when the sun is below and to the left. Find it in the
    same way."""
    lower_right: Light
    """The quadrant that gets the most light when the sun is below and to the right. Find it in the
    same way."""


class Sensors(Section):
    """The fitted sensors. Flow and cell temperature are required; a site may lack the others."""

    flow: Flow
    """The flow of coolant, in L/min. Fit the sensor after the receiver, so that it shows a burst
    hose."""
    cell_temp: list[Temperature] = Field(min_length=1, max_length=16)
    """The temperature of the block under the cells, in °C. List one sensor for each place,
    beginning with the hottest."""
    coolant_temp: Temperature | None = None
    """The temperature of the coolant, in °C. Fit the sensor where the coolant enters the
    receiver."""
    wind: Wind | None = None
    """The wind speed, in m/s. Give it if you have an anemometer. Without one, the dish does not
    stow by itself."""
    dni: Light | None = None
    """The direct sunlight, in W/m². Give it if you have a pyrheliometer. Without one, the strongest
    sun is assumed."""
    resistivity: Resistivity | None = None
    """The resistivity of the coolant, in MΩ·cm. Give it if the coolant touches the cells."""
    outlet_temp: Temperature | None = None
    """The temperature of the coolant that leaves the receiver, in °C. Give it to have the heat
    output measured."""
    power: Power | None = None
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
