"""What each sensor makes of the truth: noise, resolution, lag and its faults.

A probe returns a number, or raises `Silent` if the device would give no reading.
"""

from math import exp
from random import Random

from sim.shaft import Shaft
from sim.world import World

THERMOCOUPLE_STEP_C = 0.25
THERMOCOUPLE_NOISE_C = 0.1
THERMOCOUPLE_LAG_S = 0.4
WIND_NOISE_M_S = 0.1
DNI_NOISE_W_M2 = 1.0
# The share of random frames that pass an AMT21's two check bits.
GARBAGE_PASSES = 0.25


class Silent(Exception):  # noqa: N818
    """No reading; the text says why, as a driver would."""


class EncoderProbe:
    """Gives the axis angle that a whole count stands for, with noise of one count rms."""

    def __init__(self, world: World, shaft: Shaft, random: Random) -> None:
        encoder = shaft.settings.encoder
        self._count_deg = 360.0 / (encoder.counts_per_turn * encoder.turns_per_axis_turn)
        self._period_deg = encoder.period_deg
        self._faults = world.faults
        self._shaft = shaft
        self._random = random
        self._frozen = f"encoder-frozen:{shaft.name}"
        self._garbage = f"encoder-garbage:{shaft.name}"
        self._count = round(shaft.angle_deg / self._count_deg)

    def __call__(self) -> float:
        active, random = self._faults.active, self._random
        if self._frozen not in active:
            self._count = round(self._shaft.angle_deg / self._count_deg + random.gauss(0.0, 1.0))
        if "serial-unplug" in active:
            raise Silent("the serial port is gone")
        angle_deg = self._count * self._count_deg
        if self._garbage in active:
            if random.random() > GARBAGE_PASSES:
                raise Silent("the check bits are wrong")
            angle_deg = random.uniform(0.0, 360.0)
        return angle_deg % self._period_deg if self._period_deg else angle_deg


class ThermocoupleProbe:
    """Reads a zone of the receiver, or the coolant if `zone` is None. Faults strike zone 0."""

    def __init__(self, world: World, zone: int | None, random: Random) -> None:
        self._world = world
        self._zone = zone
        self._random = random
        self._tip_c = self._reading_c = world.air_c
        self._read_s = world.elapsed_s

    def __call__(self) -> float:
        world, zone = self._world, self._zone
        true_c = world.receiver.coolant_c if zone is None else world.receiver.sensed_c[zone]
        lag = exp((self._read_s - world.elapsed_s) / THERMOCOUPLE_LAG_S)
        self._tip_c, self._read_s = true_c + (self._tip_c - true_c) * lag, world.elapsed_s
        active = world.faults.active if zone == 0 else set()
        if "temp-frozen" not in active:
            noisy_c = self._tip_c + self._random.gauss(0.0, THERMOCOUPLE_NOISE_C)
            self._reading_c = round(noisy_c / THERMOCOUPLE_STEP_C) * THERMOCOUPLE_STEP_C
        if "temp-open" in active:
            raise Silent("the thermocouple is open")
        return 0.0 if "temp-zero" in active else self._reading_c


def wind_m_s(world: World, random: Random) -> float:
    if "wind-sensor-dead" in world.faults.active:
        raise Silent("the anemometer does not answer")
    return max(0.0, round(world.wind_m_s + random.gauss(0.0, WIND_NOISE_M_S), 1))


def dni_w_m2(world: World, random: Random) -> float:
    return float(round(world.dni_w_m2 + random.gauss(0.0, DNI_NOISE_W_M2)))
