"""The small dish's two DS18B20s, which convert in turn on one wire."""

from functools import partial
from itertools import count

import pytest

from api.config.tables import Config
from safety.readings import Channel, Plausible
from safety.sensors.ds18b20 import Ds18b20Settings
from tests.small_dish import small_dish
from tracker.devices import sensors
from tracker.devices.polling import Poller
from tracker.settings.delays import period_s
from tracker.settings.file import from_table


class Wire:
    """The wire and the control loop, on one clock. Reads are numbered from 0."""

    def __init__(self, monkeypatch, conversion_s, lost, paused):
        self.now_s, self.faults = 0.0, set()
        self._reads = count()
        self._conversion_s, self._lost, self._paused = conversion_s, lost, paused
        monkeypatch.setattr(sensors, "Poller", partial(Poller, monotonic=lambda: self.now_s))
        monkeypatch.setattr(Ds18b20Settings, "read", lambda _: self._convert())
        settings, opened = from_table(Config, small_dish()), sensors.SensorSet(None, {}, None)
        self._watched = [
            (
                opened.open(key, settings.devices[key], partial(period_s, "cell_temp")),
                Channel(key, "°C", Plausible(0, 100), settings.limits.temp_age_max_s, 0.0),
            )
            for key in ("sensors.cell_temp[1]", "sensors.coolant_temp")
        ]
        (reader,) = opened._pollers.values()
        while self.now_s < 30:
            self._tick_for(reader.poll())

    def _convert(self):
        number = next(self._reads)
        self._tick_for(self._conversion_s)
        if number == self._paused:
            self.now_s += 1.2
            self._tick_for(0)  # The loop may well wake before the reader.
        if number in self._lost:
            raise ValueError("wrong checksum")
        return 40.0

    def _tick_for(self, seconds):
        for _ in range(10):
            self.now_s += seconds / 10
            for sensor, channel in self._watched:
                channel.update(sensor.latest(), self.now_s)
                self.faults |= {channel.name} if channel.fault(self.now_s) else set()


# The kernel needs more than the data sheet's 750 ms.
@pytest.mark.parametrize("conversion_s", [0.75, 0.77])
@pytest.mark.parametrize("paused", [None, 19, 20, 21, 22])
@pytest.mark.parametrize("lost", [20, 21])
def test_one_lost_sample_is_no_fault_even_beside_a_pause(monkeypatch, conversion_s, lost, paused):
    assert not Wire(monkeypatch, conversion_s, [lost], paused).faults


def test_two_lost_samples_in_a_row_are_a_fault_of_that_probe_alone(monkeypatch):
    assert Wire(monkeypatch, 0.75, [20, 22], None).faults == {"sensors.cell_temp[1]"}
