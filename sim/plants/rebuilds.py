"""The ways forward that change a builder's own plant, in the keys of its `[plant]`."""

from dataclasses import replace

from sim.plants.custom import Custom
from sim.plants.description import receiver_table
from sim.plants.settings import CustomPlant
from tracker.budget.budget import Budget, Tries
from tracker.budget.remedies import FACTORS, rounded


def _better_cooling(budget: Budget) -> Tries:
    model = Custom(_plant(budget))
    for factor in FACTORS[:6]:
        block_w_k = rounded(model.block_w_k * factor)
        radiator_w_k = rounded(model.radiator_w_k * factor)
        yield (
            f"Cool the cells better, and measure it: plant.block_to_water_w_k = {block_w_k:g} "
            f"and plant.radiator_w_k = {radiator_w_k:g}, or more.",
            _rebuilt(budget, block_to_water_w_k=block_w_k, radiator_w_k=radiator_w_k),
        )


def _heavier_block(budget: Budget) -> Tries:
    for factor in FACTORS[:13]:
        block_kg = rounded(_plant(budget).block_kg * factor)
        yield (
            f"Put the cells on a heavier block: plant.block_kg = {block_kg:g} or more.",
            _rebuilt(budget, block_kg=block_kg),
        )


def _less_mirror(budget: Budget) -> Tries:
    for factor in FACTORS[:11]:
        area_m2 = rounded(_plant(budget).mirror_area_m2 / factor)
        yield (
            f"Cover a part of the mirror permanently: plant.mirror_area_m2 = {area_m2:g} or less.",
            _rebuilt(budget, mirror_area_m2=area_m2),
        )


REBUILDS = (_better_cooling, _heavier_block, _less_mirror)


def _plant(budget: Budget) -> CustomPlant:
    plant: CustomPlant = dict(budget.settings)["plant"]
    return plant


def _rebuilt(budget: Budget, **changes: float) -> Budget:
    """What the user has set in `[receiver]` stays, as it would in the file."""
    old, receiver = _plant(budget), budget.settings.receiver
    new = old.model_copy(update=changes)
    was, now = receiver_table(old), receiver_table(new)
    following = {key: now[key] for key in now if getattr(receiver, key) == was[key]}
    tables = {"plant": new, "receiver": receiver.model_copy(update=following)}
    return replace(budget, settings=budget.settings.model_copy(update=tables))
