"""How late each fitted device's news reaches the controller, by its driver's declared timing."""

import math

from safety.device import Device, SerialDevice
from safety.sensors import thermocouple
from tracker.settings.tables import BYTE_BITS, Settings

# How often each quantity is asked for, and an encoder while it moves.
PERIODS_S = {"encoder": 0.05, "flow": 0.1, "cell_temp": 0.25, "coolant_temp": 0.25}
SLOW_PERIOD_S = 0.5
ROUNDING_S = 1e-6


def period_s(quantity: str) -> float:
    return PERIODS_S.get(quantity, SLOW_PERIOD_S)


def next_beat_s(now_s: float, every_s: float) -> float:
    """The next whole period, so that a late reading does not shift those after it."""
    return (math.floor((now_s + ROUNDING_S) / every_s) + 1) * every_s


def read_every_s(settings: Settings, device: Device, quantity: str) -> float:
    """The longest time between two samples of a device that has a reader."""
    wire = device.timing().shares
    in_turn = [each for each in settings.devices.values() if wire and each.timing().shares == wire]
    return max(period_s(quantity), sum(read_takes_s(settings, d) for d in in_turn or [device]))


def read_takes_s(settings: Settings, device: Device) -> float:
    """From the moment of measuring until the sample is there."""
    if not isinstance(device, SerialDevice):
        return device.timing().takes_s
    bus = settings.buses[device.bus]
    bits = BYTE_BITS + (bus.parity != "none" and bus.stop_bits == 2)
    return device.EXCHANGE_BYTES * bits / bus.baud + device.timing().takes_s


def usual_probe_lag_s(device: Device) -> float:
    return max(device.timing().lag_s, thermocouple.LAG_S)
