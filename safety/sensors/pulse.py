"""Hall flow meters and cup anemometers, whose pulses are timed on a pin."""

import math
import time
from collections.abc import Callable
from functools import lru_cache
from typing import Literal

from pydantic import Field

from safety.device import Claim, Ports, Timing
from safety.readings import Sample, Sensor
from safety.section import Pin
from safety.sensors.driver import SensorDriver
from safety.sensors.pulse_rate import PulseRate

PHASES = 8
LOOK_S = 0.01


class PulseSettings(SensorDriver):
    """A Hall flow meter or a cup anemometer. `per_hz` is L/min or m/s for each pulse a second."""

    MEASURES = ("flow", "wind")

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

    def pins(self) -> list[Claim]:
        return [Claim("pin", self.pin)]

    def timing(self) -> Timing:
        return Timing(takes_s=0.0, lag_s=0.0, shares="")

    def fall_shows_s(self, normal: float, low: float, run_down_s: float, lag_s: float) -> float:
        return pulses_fall_s(normal / self.per_hz, low / self.per_hz, run_down_s)

    def open(self, ports: Ports) -> Sensor:
        meter = PulseMeter(self)
        ports.edges(self.pin, self.pull, meter.edge)
        return meter


class PulseMeter:
    def __init__(
        self, settings: PulseSettings, monotonic: Callable[[], float] = time.monotonic
    ) -> None:
        self._per_hz = settings.per_hz
        self._monotonic = monotonic
        self._rate = PulseRate()

    def edge(self) -> None:
        self._rate.edge(self._monotonic())

    def latest(self) -> Sample:
        now_mono_s = self._monotonic()
        return Sample(self._rate.hertz(now_mono_s) * self._per_hz, now_mono_s)


@lru_cache(maxsize=256)
def pulses_fall_s(running_hz: float, low_hz: float, pump_lag_s: float) -> float:
    """From a stop until a pulse meter reads under `low_hz`, at the worst place between pulses.

    It feeds the driver's own arithmetic with the edges of a pump that runs down with this lag.
    """
    # Above this rate the gaps between edges no longer matter.
    scale = min(1.0, 200 / running_hz)
    hertz, low_hz, worst_s = scale * running_hz, scale * low_hz, 0.0
    for phase in range(PHASES):
        rate, turned, now_s = PulseRate(), phase / PHASES, 0.0
        for before in reversed(range(math.ceil(hertz) + 2)):
            rate.edge(-(turned + before) / hertz)
        while rate.hertz(now_s) >= low_hz:
            now_s += LOOK_S
            if pump_lag_s:
                turned += hertz * LOOK_S * math.exp(-(now_s - LOOK_S / 2) / pump_lag_s)
            while turned >= 1:
                turned -= 1
                rate.edge(now_s)
        worst_s = max(worst_s, now_s)
    # A last edge that comes as the pump stands still falls between the places that were tried.
    return worst_s + (min(pump_lag_s, 1 / hertz) if pump_lag_s else 0.0)
