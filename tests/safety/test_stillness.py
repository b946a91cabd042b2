"""A count that stands still: a converter that has stopped, or a steady signal."""

from random import Random

import pytest

from safety.sensors.stillness import Stillness

# Five values, with a turn at every change.
NOISE = [0, 4, 1, 3, 2, 4]


def reads_until_stopped(earlier, count, most=200):
    stillness = Stillness()
    assert not any(stillness.stopped(each) for each in earlier)
    return next((read for read in range(1, most) if stillness.stopped(count)), None)


@pytest.mark.parametrize(("usual_reads", "reads"), [(1, 11), (3, 31)])
def test_a_noisy_count_may_rest_ten_times_as_long_as_usual(usual_reads, reads):
    earlier = [count for count in NOISE * 8 for _ in range(usual_reads)]
    assert reads_until_stopped(earlier, 2) == reads


@pytest.mark.parametrize(("turns", "reads"), [(23, None), (24, 11), (25, 11)])
@pytest.mark.parametrize("unit", [1, 0.125])
def test_noise_turns_round_often(unit, turns, reads):
    earlier = [count * unit for count in NOISE * 8]
    assert reads_until_stopped(earlier[: turns + 2], 2 * unit) == reads


@pytest.mark.parametrize(
    ("noise", "reads"), [([0, 4, 1, 3], None), (NOISE, 11), ([0, 4, 1, 3, 2, 5], 11)]
)
def test_noise_takes_many_values(noise, reads):
    assert reads_until_stopped(noise * 10, 2) == reads


@pytest.mark.parametrize(
    ("count", "reads"), [(-1, None), (0, None), (1, 11), (3, 11), (4, None), (5, None)]
)
def test_a_signal_may_rest_at_the_edge_of_its_noise(count, reads):
    assert reads_until_stopped([*NOISE * 8, 2], count) == reads


@pytest.mark.parametrize(("ramp", "reads"), [(38, 11), (39, 11), (40, None)])
def test_old_noise_is_forgotten(ramp, reads):
    assert reads_until_stopped([*NOISE * 8, *range(5, 5 + ramp - 1)], 2) == reads


def test_a_count_that_never_moved_is_not_judged():
    assert reads_until_stopped([], 7) is None


@pytest.mark.parametrize("noise_counts", [0.1, 0.3, 0.6, 1, 5])
def test_a_sound_converter_gives_no_fault_however_quiet(noise_counts):
    random, stillness = Random(1), Stillness()
    counts = (round(random.gauss(read / 2000, noise_counts)) for read in range(10_000))
    assert not any(stillness.stopped(count) for count in counts)
