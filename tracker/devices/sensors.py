"""Choose the driver for each sensor and encoder, and give it a thread if it needs one."""

import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial
from typing import assert_never

from serial import Serial

from safety import device_settings as kinds
from safety.sensors import ds18b20, iio, modbus
from safety.sensors.pin_sensors import FlowSwitch, PulseMeter
from safety.sensors.stillness import Stillness
from stepper.encoders import amt21
from stepper.settings import Amt21Settings, EncoderSettings, ModbusEncoderSettings
from tracker.devices.pins import Pins
from tracker.devices.polling import PolledSensor, Poller
from tracker.devices.serial_line import SerialLine
from tracker.ports import Sensor
from tracker.settings.delays import ENCODER_PERIOD_S
from tracker.settings.tables import TICK_S, BusSettings

# A read that hangs in the kernel cannot be interrupted, so its thread is left behind.
CLOSE_WAIT_S = 1.0
# Readers that wake together would pass the interpreter back and forth.
STAGGER_S = 0.007


class SensorSet:
    """Add every sensor, then `start`."""

    def __init__(self, pins: Pins, buses: Mapping[str, BusSettings]) -> None:
        self._pins = pins
        self._bus_settings = buses
        self._buses: dict[str, tuple[SerialLine, Poller]] = {}
        self._pollers: list[Poller] = []
        self._on_close = ExitStack()

    def encoder(self, settings: EncoderSettings, moving: Callable[[], bool]) -> Sensor:
        exchange = (
            partial(amt21.read_deg, settings=settings)
            if isinstance(settings, Amt21Settings)
            else partial(_read_modbus_encoder_deg, settings=settings)
        )
        sensor = self._on_bus(settings.bus, settings.address, exchange, ENCODER_PERIOD_S)
        # The loop takes one sample a tick, and its age matters only while the shaft turns.
        sensor.period_s = lambda: ENCODER_PERIOD_S if moving() else TICK_S
        return sensor

    def sensor(self, key: str, settings: kinds.SensorSettings, period_s: float) -> Sensor:
        pins = self._pins
        match settings:
            case kinds.PulseSettings():
                meter = PulseMeter(settings)
                pins.claim_input(key, settings.pin, settings.pull)
                pins.watch(key, settings.pin, meter.edge)
                self._on_close.callback(pins.unwatch, settings.pin)
                return meter
            case kinds.FlowSwitchSettings():
                pins.claim_input(key, settings.pin, settings.pull)
                return FlowSwitch(settings, partial(pins.is_high, settings.pin))
            case kinds.ModbusSettings():
                exchange = partial(modbus.read_value, settings=settings)
                sensor = self._on_bus(settings.bus, settings.address, exchange, period_s)
                sensor.may_be_negative = partial(modbus.may_be_negative, settings)
                return sensor
            case kinds.ThermocoupleSettings():
                return self._poller(key).add(partial(iio.read_thermocouple_c, settings), period_s)
            case kinds.Ds18b20Settings():
                return self._poller(key).add(partial(ds18b20.read_c, settings), period_s)
            case kinds.IioSettings():
                read = partial(iio.read_channel, settings, Stillness())
                return self._poller(key).add(read, period_s)
            case _:
                assert_never(settings)

    def start(self) -> None:
        for poller in self._pollers:
            poller.start()

    def close(self) -> None:
        with self._on_close:
            for poller in self._pollers:
                poller.stop()
            deadline_mono_s = time.monotonic() + CLOSE_WAIT_S
            for poller in self._pollers:
                poller.join(max(0.0, deadline_mono_s - time.monotonic()))

    def _on_bus(
        self, bus: str, address: int, exchange: Callable[[Serial], float], period_s: float
    ) -> PolledSensor:
        if bus not in self._buses:
            line = SerialLine(self._bus_settings[bus], bus)
            self._on_close.callback(line.close)
            self._buses[bus] = line, self._poller(f"buses.{bus}")
        line, poller = self._buses[bus]
        return poller.add(partial(line.ask, exchange), period_s, address)

    def _poller(self, name: str) -> Poller:
        self._pollers.append(Poller(name, phase_s=len(self._pollers) * STAGGER_S))
        return self._pollers[-1]


def _read_modbus_encoder_deg(port: Serial, settings: ModbusEncoderSettings) -> float:
    count, counts = int(modbus.read_raw(port, settings)), settings.counts
    if counts is not None and count not in counts:
        raise ValueError(
            f"Modbus encoder {settings.address} gave the count {count}, outside {counts[0]} to "
            f"{counts[-1]}; check counts_per_turn, turns, type and word_order"
        )
    return settings.axis_deg(count / settings.counts_per_turn)
