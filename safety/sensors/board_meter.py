"""A Hall flow meter whose pulses the board counts."""

from collections.abc import Callable
from typing import Literal

from pydantic import Field

from safety.device import TURNAROUND_S, Claim, Ports, Pulses, Timing
from safety.readings import Sample, Sensor
from safety.sensors.driver import SensorDriver
from safety.sensors.pulse import pulses_fall_s
from safety.sensors.pulse_rate import PulseRate

# The rate needs no more of them than this.
EDGES_MAX = 1000


class BoardMeterSettings(SensorDriver):
    """A Hall flow meter on pin A4 of the board, which then escapes by itself if the flow stops."""

    MEASURES = ("flow",)

    driver: Literal["board"]
    per_hz: float = Field(gt=0)
    """The flow, in L/min, for one pulse a second. Divide 60 by the meter's pulses for each litre;
    if its label says F = 7.5 x Q, give 1 / 7.5."""

    def pins(self) -> list[Claim]:
        return []

    def timing(self) -> Timing:
        return Timing(takes_s=0.0, lag_s=0.0, shares="")

    def fall_shows_s(self, normal: float, low: float, run_down_s: float, lag_s: float) -> float:
        return pulses_fall_s(normal / self.per_hz, low / self.per_hz, run_down_s) + TURNAROUND_S

    def open(self, ports: Ports) -> Sensor:
        return BoardMeter(self.per_hz, ports.board_pulses)


class BoardMeter:
    """The board times only the last pulse of each count, so the others are spread evenly."""

    def __init__(self, per_hz: float, pulses: Callable[[], Pulses | None]) -> None:
        self._per_hz, self._pulses = per_hz, pulses
        self._before: Pulses | None = None
        self._rate = PulseRate()

    def latest(self) -> Sample | None:
        if (now := self._pulses()) is None:
            return None
        before, self._before = self._before or now, now
        if count := now.total - before.total:
            gap_s = (now.last_mono_s - before.last_mono_s) / count
            for earlier in reversed(range(min(count, EDGES_MAX))):
                # After a standstill, none of them came before the last news.
                self._rate.edge(max(before.heard_mono_s, now.last_mono_s - earlier * gap_s))
        return Sample(self._rate.hertz(now.heard_mono_s) * self._per_hz, now.heard_mono_s)
