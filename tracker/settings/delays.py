"""How late each fitted device's news reaches the controller."""

import math
from functools import lru_cache

from safety.device_settings import Ds18b20Settings, IioSettings, ModbusSettings, SensorSettings
from safety.sensors.pulse_rate import PulseRate
from stepper.settings import Amt21Settings, EncoderSettings
from tracker.settings.fitted import Fitted, fitted_sensors
from tracker.settings.tables import EXCHANGE_BITS, BusSettings, Settings

# How often each quantity is asked for. Those not listed are read at the slow rate.
PERIODS_S = {"flow": 0.1, "cell_temp": 0.25, "coolant_temp": 0.25}
SLOW_PERIOD_S = 0.5
ENCODER_PERIOD_S = 0.05
AMT21_EXCHANGE_BYTES = 3
# Assumed: the device's time to answer, and the USB adapter's.
TURNAROUND_S = 0.02
DS18B20_CONVERSION_S = 0.75
CONVERSION_S = 0.2
# Assumed: a bare thermocouple that is bonded to the block, and a DS18B20 in its steel sleeve.
THERMOCOUPLE_LAG_S = 0.4
DS18B20_LAG_S = 5.0
PHASES = 8
LOOK_S = 0.01


def read_every_s(settings: Settings, sensor: Fitted) -> float:
    """The longest time between two samples of a sensor that has a reader."""
    period_s, device = PERIODS_S.get(sensor.quantity, SLOW_PERIOD_S), sensor.settings
    if isinstance(device, Ds18b20Settings):
        # They take turns on the one wire.
        sharing = sum(
            isinstance(s.settings, Ds18b20Settings) for s in fitted_sensors(settings.sensors)
        )
        return sharing * DS18B20_CONVERSION_S
    if isinstance(device, ModbusSettings):
        return max(period_s, _devices_on(settings, device.bus) * read_takes_s(settings, device))
    return period_s


def encoder_times_s(settings: Settings, encoder: EncoderSettings) -> tuple[float, float]:
    """The longest time between two samples of a moving axis, and the time that each takes."""
    bits = 11 * AMT21_EXCHANGE_BYTES if isinstance(encoder, Amt21Settings) else EXCHANGE_BITS
    takes_s = _exchange_s(settings.buses[encoder.bus], bits)
    return max(ENCODER_PERIOD_S, _devices_on(settings, encoder.bus) * takes_s), takes_s


def _devices_on(settings: Settings, bus: str) -> int:
    devices = [each.settings for each in fitted_sensors(settings.sensors)]
    encoders = settings.azimuth.encoder, settings.elevation.encoder
    return sum(getattr(each, "bus", None) == bus for each in (*devices, *encoders))


def _exchange_s(bus: BusSettings, bits: int) -> float:
    """`bits` allows for either a parity bit or a second stop bit, but not for both."""
    both = bus.parity != "none" and bus.stop_bits == 2
    return bits * (12 / 11 if both else 1) / bus.baud + TURNAROUND_S


def read_takes_s(settings: Settings, device: SensorSettings) -> float:
    """From the moment of measuring until the sample is there."""
    if isinstance(device, ModbusSettings):
        return _exchange_s(settings.buses[device.bus], EXCHANGE_BITS)
    if isinstance(device, IioSettings):
        return TURNAROUND_S
    return DS18B20_CONVERSION_S if isinstance(device, Ds18b20Settings) else CONVERSION_S


def usual_probe_lag_s(device: SensorSettings) -> float:
    return DS18B20_LAG_S if isinstance(device, Ds18b20Settings) else THERMOCOUPLE_LAG_S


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
