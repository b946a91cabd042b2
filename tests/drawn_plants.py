"""Random descriptions of a builder's plant, and what the simulator's truth makes of them."""

import math

from sim.plants.custom import MULTI_JUNCTION_FROM
from sim.plants.transient import Defects
from sim.world.world import true_receiver

DNI_W_M2 = 1100
# In a small image, a long string has too many dark cells to work.
CELLS_FROM_IMAGE = ((1, 0), (4, 0), (16, 0), (25, 1.1), (36, 1.1), (100, 1.35))
DRY_STEP_S, DRY_MAX_S = 0.02, 120


def described_plant(random):
    """A `[plant]` as a builder might have made it, from a hand mirror to a large dish."""
    area_m2, suns = 10 ** random.uniform(-0.7, 1), 10 ** random.uniform(1.7, 2.85)
    cells_m, image_share = (area_m2 / suns) ** 0.5, random.uniform(0.7, 1.6)
    plant = {
        "mirror_area_m2": area_m2,
        "focal_m": area_m2**0.5 * random.uniform(0.5, 1.2),
        "cells_m": cells_m,
        "image_m": cells_m * image_share,
        "cells": random.choice([n for n, least in CELLS_FROM_IMAGE if image_share > least]),
        "efficiency": random.uniform(0.15, 0.4),
        "cell_limit_c": random.choice([85, 100, 110, 120]),
        "block_kg": area_m2 * 10 ** random.uniform(-0.8, 0.5),
        "block_material": random.choice(["copper", "copper", "aluminium"]),
        "flow_l_min": area_m2 * random.uniform(1.5, 8),
    }
    if plant["efficiency"] < MULTI_JUNCTION_FROM:
        plant["parallel_strings"] = plant["cells"]  # Its bypass diodes would take all the voltage.
    perhaps = {
        "block_to_water_w_k": area_m2 * random.uniform(30, 150),
        "radiator_w_k": area_m2 * random.uniform(30, 150),
        "peak_to_mean": random.choice([random.uniform(1, 1.5), random.uniform(1, 7)]),
        "stack_m2_k_w": 10 ** random.uniform(-5.2, -4.2),
        "block_m": cells_m * random.uniform(1, 2.5),
    }
    return plant | {key: value for key, value in perhaps.items() if random.random() < 0.6}


def settled(plant, air_c, aim=(0.0, 0.0, 1.0), loaded=False):
    """The true receiver, after a long time in the strongest sun."""
    receiver = true_receiver(plant, 1, air_c)
    receiver.defects = Defects(loaded=loaded)
    receiver.illuminate(aim)
    for _ in range(10):
        receiver.advance(1e5, DNI_W_M2, air_c, 2.0, plant.flow_l_min, True, False)
    return receiver


def hottest(plant, air_c):
    """The same, dead on or with the spot on the middle of a patch, whichever is hotter."""
    dead_on = settled(plant, air_c)
    half_patch_m = (dead_on.spot.edges_m[1] - dead_on.spot.edges_m[0]) / 2
    tan = half_patch_m / dead_on.model.optics.shift_m_per_tan
    return max(dead_on, settled(plant, air_c, (tan, tan, 1.0)), key=lambda each: each.cell_c)


def dry_s(receiver, air_c, until_c):
    """From a sudden stop of the coolant until the hottest cell has this temperature."""
    now_s = 0.0
    while receiver.cell_c < until_c and now_s < DRY_MAX_S:
        was_c, step_s = receiver.cell_c, max(DRY_STEP_S, now_s / 20)
        receiver.advance(step_s, DNI_W_M2, air_c, 2.0, 0.0, True, False)
        now_s += step_s
        if receiver.cell_c >= until_c:
            return now_s - step_s * (receiver.cell_c - until_c) / (receiver.cell_c - was_c)
    return math.inf if now_s else 0.0
