"""The budget's closed form against the simulator's truth, on drawn plants."""

import copy
from random import Random
from typing import NamedTuple

from safety.budget.races import races
from sim.facts import plant_budget
from tests.drawn_plants import DNI_W_M2, described_plant, dry_s, hottest
from tests.small_dish import small_dish
from tests.support import settings_with

# Whatever a plant's own limit, the race is also run to this far above its budget's temperature.
RISES_K = (5, 15, 40)


class Ratios(NamedTuple):
    """Each is 1 if the budget is exact, and more if it is cautious."""

    rise: float
    estimate: float
    time_to_damage: float
    dry_rise: float


def compare(seed):
    random = Random(seed)
    air_c = random.uniform(25, 50)
    table = small_dish(site={"air_max_c": air_c}) | {"plant": described_plant(random)}
    budget = plant_budget(settings_with(**table))
    described, truth = budget.settings.receiver, hottest(budget.settings.plant, air_c)
    true_rise_k = truth.cell_c - air_c

    def promised_s(rise_k):
        limited = described.model_copy(update={"damage_c": described.working_c + rise_k})
        return races(limited, budget.reaction._replace(fade_s=0, shutter_s=1e9))[1].damage_s

    def true_s(from_c, rise_k):
        return dry_s(copy.deepcopy(truth), air_c, from_c + rise_k)

    assert described.design_dni_w_m2 == DNI_W_M2
    return Ratios(
        (budget.hottest_c - air_c) / true_rise_k,
        (truth.sensed_c[0] + described.cell_above_sensor_k - air_c) / true_rise_k,
        min(true_s(described.working_c, rise_k) / promised_s(rise_k) for rise_k in RISES_K),
        # From the same start, so that a budget that is too warm cannot hide one that is too slow.
        min(true_s(truth.cell_c, rise_k) / promised_s(rise_k) for rise_k in RISES_K),
    )
