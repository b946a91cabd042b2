"""What each sensor makes of the truth: noise, resolution, lag and its faults.

A probe returns a number, or raises `Silent` if the device would give no reading.
"""

from collections.abc import Callable
from functools import partial
from math import atan2, degrees, exp, isnan, nan
from random import Random

from sim.world.shaft import Shaft
from sim.world.world import World
from tracker.settings.delays import usual_probe_lag_s

THERMOCOUPLE_STEP_C = 0.25
THERMOCOUPLE_NOISE_C = 0.1
WIND_NOISE_M_S = 0.1
DNI_NOISE_W_M2 = 1.0
POWER_NOISE_SHARE = 0.003
SUN_VIEW_DEG = 3.0
SUN_NOISE_DEG = 0.005
SUN_BLIND_W_M2 = 200.0
# One converter reads the quadrants in turn, this far apart.
QUADRANT_SKEW_S = 0.017
# A cloud's edge hides one side of the sun's disc: the most that this moves its centre.
CLOUD_SHIFT_DEG = 0.15
# The share of random frames that pass an AMT21's two check bits.
GARBAGE_PASSES = 0.25


class Silent(Exception):  # noqa: N818
    """No reading; the text says why, as a driver would."""


class EncoderProbe:
    """Gives the axis angle that a whole count stands for, with noise of one count rms."""

    def __init__(self, world: World, shaft: Shaft, random: Random) -> None:
        self._count_deg = shaft.settings.count_deg
        self._period_deg = shaft.settings.encoder.period_deg
        self._slips = shaft.name == "elevation"
        self._faults = world.faults
        self._shaft = shaft
        self._random = random
        self._frozen = f"encoder-frozen:{shaft.name}"
        self._garbage = f"encoder-garbage:{shaft.name}"
        self._reads_deg = shaft.errors.encoder_deg
        self._count = round(self._reads_deg(shaft.angle_deg) / self._count_deg)

    def __call__(self) -> float:
        active, random = self._faults.active, self._random
        if self._frozen not in active:
            disc_deg = self._shaft.angle_deg + self._slips * self._faults.encoder_slip_deg
            true_count = self._reads_deg(disc_deg) / self._count_deg
            self._count = round(random.gauss(true_count, 1.0))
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
        sensors = world.settings.sensors
        device = sensors.cell_temp[zone or 0]
        if zone is None and sensors.coolant_temp:
            device = sensors.coolant_temp
        self._lag_s = world.settings.plant.sensor_lag_s or usual_probe_lag_s(device)
        self._tip_c, self._reading_c = nan, world.air_c
        self._read_s = world.elapsed_s

    def __call__(self) -> float:
        world, zone = self._world, self._zone
        true_c = world.receiver.coolant_c if zone is None else world.receiver.sensed_c[zone]
        active = world.faults.active if zone == 0 else set()
        if "probe-off" in active:
            true_c = world.air_c
        lag = exp((self._read_s - world.elapsed_s) / self._lag_s)
        if isnan(self._tip_c):
            self._tip_c = true_c
        self._tip_c, self._read_s = true_c + (self._tip_c - true_c) * lag, world.elapsed_s
        if "temp-frozen" not in active:
            noisy_c = self._tip_c + self._random.gauss(0.0, THERMOCOUPLE_NOISE_C)
            self._reading_c = round(noisy_c / THERMOCOUPLE_STEP_C) * THERMOCOUPLE_STEP_C
        if "temp-open" in active:
            raise Silent("the thermocouple is open")
        return 0.0 if "temp-zero" in active else self._reading_c


class FlowProbe:
    def __init__(self, world: World) -> None:
        self._world = world
        self._reading_l_min = world.flow_l_min

    def __call__(self) -> float:
        if "flow-stuck" not in self._world.faults.active:
            self._reading_l_min = self._world.flow_l_min
        return self._reading_l_min


class QuadrantProbe:
    """One quarter of the sun sensor: upper left, upper right, lower left or lower right."""

    def __init__(self, world: World, place: int, random: Random) -> None:
        self._world = world
        self._random = random
        self._late_s = place * QUADRANT_SKEW_S
        self._right, self._up = (1 if place % 2 else -1), (1 if place < 2 else -1)
        self._then = (world.elapsed_s, world.dni_w_m2)
        self._change_per_s = 0.0

    def __call__(self) -> float:
        world = self._world
        dni_w_m2, (then_s, then_w_m2) = world.dni_w_m2, self._then
        if world.elapsed_s - then_s >= 1.0:
            change = (dni_w_m2 - then_w_m2) / max(dni_w_m2, SUN_BLIND_W_M2)
            self._change_per_s = max(-1.0, min(1.0, change / (world.elapsed_s - then_s)))
            self._then = (world.elapsed_s, dni_w_m2)
        right, up, along = world.sun_seen
        shift_deg = world.faults.sensor_offset_deg + CLOUD_SHIFT_DEG * self._change_per_s
        across = (degrees(atan2(right, along)) + shift_deg) / SUN_VIEW_DEG
        above = degrees(atan2(up, along)) / SUN_VIEW_DEG
        if dni_w_m2 < SUN_BLIND_W_M2 or abs(across) > 1 or abs(above) > 1:
            return 0.0
        share = (1 + self._right * across) * (1 + self._up * above) / 4
        noisy = self._random.gauss(share, SUN_NOISE_DEG / SUN_VIEW_DEG / 2)
        return dni_w_m2 * (1 + self._change_per_s * self._late_s) * noisy


def wind_m_s(world: World, random: Random) -> float:
    if "wind-sensor-dead" in world.faults.active:
        raise Silent("the anemometer does not answer")
    return max(0.0, round(world.wind_m_s + random.gauss(0.0, WIND_NOISE_M_S), 1))


def dni_w_m2(world: World, random: Random) -> float:
    return float(round(world.dni_w_m2 + random.gauss(0.0, DNI_NOISE_W_M2)))


def outlet_c(world: World, random: Random) -> float:
    return random.gauss(world.receiver.outlet_c, THERMOCOUPLE_NOISE_C)


def electric_w(world: World, random: Random) -> float:
    return world.receiver.electric_w * random.gauss(1.0, POWER_NOISE_SHARE)


Probe = Callable[[], float]

# What each entry of `[sensors]` measures, given the world, its place among its like, and noise.
QUANTITIES: dict[str, Callable[[World, int, Random], Probe]] = {
    "flow": lambda world, _, random: FlowProbe(world),
    "cell_temp": ThermocoupleProbe,
    "coolant_temp": lambda world, _, random: ThermocoupleProbe(world, None, random),
    "outlet_temp": lambda world, _, random: partial(outlet_c, world, random),
    "resistivity": lambda world, _, random: lambda: world.resistivity_mohm_cm,
    "wind": lambda world, _, random: partial(wind_m_s, world, random),
    "dni": lambda world, _, random: partial(dni_w_m2, world, random),
    "power": lambda world, _, random: partial(electric_w, world, random),
    "sun": QuadrantProbe,
}
