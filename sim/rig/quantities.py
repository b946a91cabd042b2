"""What each entry of `[sensors]` measures. Any driver can then carry it."""

from collections.abc import Callable
from functools import partial
from random import Random

from sim import probes
from sim.rig.protocols import Probe
from sim.world import World

# Each makes a probe from the world, the sensor's place among those of its name, and noise.
QUANTITIES: dict[str, Callable[[World, int, Random], Probe]] = {
    "flow": lambda world, _, random: lambda: world.flow_l_min,
    "cell_temp": probes.ThermocoupleProbe,
    "coolant_temp": lambda world, _, random: probes.ThermocoupleProbe(world, None, random),
    "wind": lambda world, _, random: partial(probes.wind_m_s, world, random),
    "dni": lambda world, _, random: partial(probes.dni_w_m2, world, random),
}
