"""The sensors' noise, which `--fast` must share with the full rate."""

from types import SimpleNamespace

import numpy
import pytest

from sim.world.noise import BLOCK_TICKS, TimedNoise


def draws(ticks, seed=0, sensor=0):
    world = SimpleNamespace()
    noise = TimedNoise(world, seed, sensor)

    def at(tick):
        world.elapsed_s = tick / 10
        return noise.gauss(20.0, 0.5)

    return [at(tick) for tick in ticks]


def test_a_sensor_that_is_seldom_read_has_the_same_noise_at_the_same_times():
    ticks = range(3 * BLOCK_TICKS)
    assert draws(ticks[::200]) == draws(ticks)[::200]


def test_it_has_the_given_spread_and_repeats_for_no_other_time_seed_or_sensor():
    ticks = range(BLOCK_TICKS)
    later = range(BLOCK_TICKS, 2 * BLOCK_TICKS)
    series = [draws(ticks), draws(later), draws(ticks, seed=1), draws(ticks, sensor=1)]
    assert (numpy.mean(series), numpy.std(series)) == pytest.approx((20.0, 0.5), abs=0.02)
    assert numpy.corrcoef(series) == pytest.approx(numpy.eye(4), abs=0.06)
