"""Open each sensor and encoder by its driver, with a thread if it needs one."""

import time
from collections.abc import Callable, Hashable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

from serial import Serial

from safety.device import Device, Pulses
from safety.readings import Sensor
from tracker.devices.pins import Pins
from tracker.devices.polling import Poller
from tracker.devices.serial_line import SerialLine
from tracker.settings.tables import BusSettings

# A read that hangs in the kernel cannot be interrupted, so its thread is left behind.
CLOSE_WAIT_S = 1.0
# Readers that wake together would pass the interpreter back and forth.
STAGGER_S = 0.007


class SensorSet:
    """The open devices. Those that share a wire share a reader. Open them all, then `start`."""

    def __init__(
        self, pins: Pins, buses: Mapping[str, BusSettings], pulses: Callable[[], Pulses | None]
    ) -> None:
        self._pins, self._pulses = pins, pulses
        self._pollers: dict[str, Poller] = {}
        self._lines = {name: SerialLine(bus, name) for name, bus in buses.items()}
        self._on_close = ExitStack()
        for line in self._lines.values():
            self._on_close.callback(line.close)

    def open(self, key: str, device: Device, period_s: Callable[[], float]) -> Sensor:
        def poll(read: Callable[[], float], box: Hashable) -> Sensor:
            wire = device.timing().shares or key
            if wire not in self._pollers:
                self._pollers[wire] = Poller(wire, phase_s=len(self._pollers) * STAGGER_S)
            return self._pollers[wire].add(read, period_s, box)

        return device.open(_Ports(key, self._pins, self._lines, poll, self._on_close, self._pulses))

    def start(self) -> None:
        for poller in self._pollers.values():
            poller.start()

    def close(self) -> None:
        with self._on_close:
            for poller in self._pollers.values():
                poller.stop()
            deadline_mono_s = time.monotonic() + CLOSE_WAIT_S
            for poller in self._pollers.values():
                poller.join(max(0.0, deadline_mono_s - time.monotonic()))


@dataclass
class _Ports:
    """The `safety.device.Ports` of the device with this key."""

    key: str
    pins: Pins
    lines: Mapping[str, SerialLine]
    add_read: Callable[[Callable[[], float], Hashable], Sensor]
    on_close: ExitStack
    pulses: Callable[[], Pulses | None]

    def level(self, pin: int, pull: str) -> Callable[[], bool]:
        self.pins.claim_input(self.key, pin, pull)
        return partial(self.pins.is_high, pin)

    def edges(self, pin: int, pull: str, on_edge: Callable[[], None]) -> None:
        self.pins.claim_input(self.key, pin, pull)
        self.pins.watch(self.key, pin, on_edge)
        self.on_close.callback(self.pins.unwatch, pin)

    def board_pulses(self) -> Pulses | None:
        return self.pulses()

    def poll(self, read: Callable[[], float]) -> Sensor:
        return self.add_read(read, self.key)

    def ask(self, bus: str, address: int, exchange: Callable[[Serial], float]) -> Sensor:
        return self.add_read(partial(self.lines[bus].ask, exchange), address)
