"""The true receiver of a builder's plant, against an independent 3D model of the bare dish."""

import pytest

from sim.plants.settings import CustomPlant
from tests.drawn_plants import dry_s, hottest, settled
from tests.long_runs.conduction.budget import compare
from tests.small_dish import bare_dish

AS_MODELLED = bare_dish()["plant"] | {"cells": 36, "block_m": 0.07}


def plant(**changes):
    return CustomPlant(**AS_MODELLED | changes)


@pytest.mark.parametrize(
    ("changes", "loaded", "cell_c", "damage_s"),
    [({}, True, 162, 0), ({"stack_m2_k_w": 1e-5}, True, 89, None),
     ({"peak_to_mean": 1}, True, 74.5, 4.5), ({"peak_to_mean": 1}, False, 92, 1.7)],
    ids=["an uneven spot", "soldered", "even light", "no load"],
)  # fmt: skip
def test_the_hottest_cell_is_a_little_warmer_than_in_that_model(changes, loaded, cell_c, damage_s):
    receiver = settled(plant(**changes), 30, loaded=loaded)
    assert cell_c <= receiver.cell_c < cell_c + 5
    if damage_s is not None:
        assert dry_s(receiver, 30, 110) == pytest.approx(damage_s, abs=0.3)


def test_the_probe_does_not_see_the_spot():
    receiver = settled(plant(), 30, loaded=True)
    shares = receiver.spot.shares((0, 0, 1))
    assert shares.max() / shares.mean() == pytest.approx(4.1, abs=0.1)
    assert receiver.sensed_c[0] == pytest.approx(47, abs=2)


def test_a_small_error_puts_the_peak_on_one_cell():
    assert hottest(plant(), 30).cell_c > settled(plant(), 30).cell_c + 25


@pytest.mark.parametrize("peak", [1, 1.2, 3, 8])
def test_a_given_peak_is_the_peak_and_no_aim_makes_it_higher(peak):
    spot = settled(plant(peak_to_mean=peak), 30).spot
    dead_on = spot.shares((0, 0, 1))
    assert dead_on.max() == pytest.approx(peak * dead_on.mean())
    assert max(spot.shares((n / 500, n / 700, 1)).max() for n in range(40)) <= dead_on.max() * 1.001


@pytest.mark.parametrize("loaded", [True, False])
def test_all_the_light_leaves_as_heat_or_electricity(loaded):
    receiver = settled(plant(image_m=0.1), 30, loaded=loaded)
    assert receiver.absorbed_w == pytest.approx(1.6 * 0.9 * 1100)
    assert receiver.heat_w + receiver.electric_w == pytest.approx(receiver.absorbed_w, rel=0.005)


def test_a_wide_plate_does_not_last_as_long_as_its_mass_suggests():
    wide = settled(plant(peak_to_mean=1, block_kg=1.2, block_m=0.12), 30, loaded=True)
    assert dry_s(wide, 30, 110) < 7.6


@pytest.mark.parametrize("seed", range(12))
def test_the_budget_is_never_more_hopeful(seed):
    assert min(compare(seed)) >= 1
