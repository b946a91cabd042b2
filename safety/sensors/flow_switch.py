"""A flow switch on a pin."""

import math
import time
from collections.abc import Callable
from typing import Literal

from pydantic import Field

from safety.device import Claim, Ports, Timing
from safety.readings import Sample, Sensor
from safety.section import Pin
from safety.sensors.driver import SensorDriver


class FlowSwitchSettings(SensorDriver):
    """A switch that reads `flow_l_min` while active, else 0. By default a cut wire is no flow."""

    MEASURES = ("flow",)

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

    def pins(self) -> list[Claim]:
        return [Claim("pin", self.pin)]

    def timing(self) -> Timing:
        # Switches differ too much: the owner gives the lag, as limits.flow_lag_s.
        return Timing(takes_s=0.0, lag_s=0.0, shares="")

    def open(self, ports: Ports) -> Sensor:
        return FlowSwitch(self, ports.level(self.pin, self.pull))


class FlowSwitch:
    def __init__(self, settings: FlowSwitchSettings, is_high: Callable[[], bool]) -> None:
        self._settings = settings
        self._is_high = is_high

    def latest(self) -> Sample:
        settings, now_mono_s = self._settings, time.monotonic()
        try:
            flowing = self._is_high() == (settings.active == "high")
        except Exception as error:  # lgpio's errors have no narrower base.
            return Sample(math.nan, now_mono_s, f"pin {settings.pin} cannot be read ({error})")
        return Sample(settings.flow_l_min if flowing else 0.0, now_mono_s)
