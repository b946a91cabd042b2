"""Sensors on a single pin. They need no thread: each look gives a fresh sample."""

import math
import time
from collections.abc import Callable

from safety.device_settings import FlowSwitchSettings, PulseSettings
from safety.readings import Sample
from safety.sensors.pulse_rate import PulseRate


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
