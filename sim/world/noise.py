"""Sensor noise that depends on the time alone, and not on how often the sensor was read."""

from random import Random

from numpy.random import default_rng

from sim.world.world import World
from tracker.settings.tables import TICK_S

BLOCK_TICKS = 4096


class TimedNoise(Random):
    """`gauss` has one value for each tick. So `--fast` meets the noise of the full rate, and the
    same spike ends the same hot afternoon. `sensor` tells the sensors of one seed apart."""

    def __init__(self, world: World, seed: int, sensor: int) -> None:
        super().__init__(f"{seed} {sensor}")
        self._world = world
        self._key = self.getrandbits(64)
        self._block = -1
        self._draws: list[float] = []

    def gauss(self, mu: float = 0.0, sigma: float = 1.0) -> float:
        tick = int(self._world.elapsed_s / TICK_S + 0.5)
        block, place = tick // BLOCK_TICKS, tick % BLOCK_TICKS
        if block != self._block:
            self._block = block
            self._draws = default_rng((self._key, block)).standard_normal(BLOCK_TICKS).tolist()
        return mu + sigma * self._draws[place]
