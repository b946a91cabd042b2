"""The ways forward that change a builder's own plant, in the keys of its `[plant]`."""

from dataclasses import replace

from sim.plants.custom import BLOCK_RIM, DESIGN_DNI_W_M2, Custom
from sim.plants.description import heat_paths, receiver_table
from sim.plants.settings import WIDEST_SHARE, CustomPlant
from tracker.budget.budget import Budget, Tries
from tracker.budget.remedies import FACTORS, rounded, wider_cone


def _light_guide(budget: Budget) -> Tries:
    plant = _plant(budget)
    for peak in (3, 2, 1.5, 1.2):
        if peak < (plant.peak_to_mean or Custom(plant).estimates["peak_to_mean"]):
            yield (
                f"Even out the light with a light guide, and measure it: plant.peak_to_mean = "
                f"{peak:g} or less.",
                _rebuilt(budget, peak_to_mean=peak),
            )


def _better_mounting(budget: Budget) -> Tries:
    for stack in (4e-5, 3e-5, 2e-5, 1e-5):
        if stack < Custom(_plant(budget)).stack_m2_k_w:
            yield (
                "Mount the cells better, such as by soldering them on a ceramic carrier: "
                f"plant.stack_m2_k_w = {stack:.5f} or less.",
                _rebuilt(budget, stack_m2_k_w=stack),
            )


def _larger_cells(budget: Budget) -> Tries:
    plant = _plant(budget)
    for factor in (1.5, 2):
        sizes = {key: rounded(factor * getattr(plant, key)) for key in ("cells_m", "image_m")}
        if plant.block_m is not None and plant.block_m < sizes["cells_m"]:
            sizes["block_m"] = rounded(BLOCK_RIM * sizes["cells_m"])
        if sizes["cells_m"] + sizes["image_m"] <= WIDEST_SHARE * plant.focal_m:
            keys = " and ".join(f"plant.{key} = {size_m:g}" for key, size_m in sizes.items())
            larger = _rebuilt(budget, **sizes)
            words = f"Use larger cells, and move them out of the focus until the spot fits: {keys}."
            more, wider = next(wider_cone(larger), ("", larger))
            yield f"{words} {more}".strip(), wider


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


def _thicker_block(budget: Budget) -> Tries:
    """A wider block does not help, because the heat does not reach its rim in time."""
    side_m = Custom(_plant(budget)).slab.side_m
    for factor in FACTORS[:9]:
        block_kg = rounded(_plant(budget).block_kg * factor)
        yield (
            f"Put the cells on a thicker block: plant.block_kg = {block_kg:g} with plant.block_m "
            f"= {side_m:g}.",
            _rebuilt(budget, block_kg=block_kg, block_m=side_m),
        )


def _less_mirror(budget: Budget) -> Tries:
    for factor in FACTORS[:14]:
        area_m2 = rounded(_plant(budget).mirror_area_m2 / factor)
        yield (
            f"Cover a part of the mirror permanently: plant.mirror_area_m2 = {area_m2:g} or less.",
            _rebuilt(budget, mirror_area_m2=area_m2),
        )


# `ways_forward` knows them by their places.
REBUILDS = (
    _light_guide,
    _better_mounting,
    _larger_cells,
    _better_cooling,
    _thicker_block,
    _less_mirror,
)


def _plant(budget: Budget) -> CustomPlant:
    plant: CustomPlant = dict(budget.settings)["plant"]
    return plant


def _rebuilt(budget: Budget, **changes: float) -> Budget:
    """The budget of the changed plant. What the user has set in `[receiver]` stays."""
    settings, old = budget.settings, _plant(budget)
    new, receiver = old.model_copy(update=changes), settings.receiver
    dni_w_m2 = max(DESIGN_DNI_W_M2, receiver.design_dni_w_m2)
    was, now = (receiver_table(each, settings.site.air_max_c, dni_w_m2) for each in (old, new))
    following = {key: now[key] for key in now if getattr(receiver, key) == was.get(key)}
    receiver = receiver.model_copy(update=following)
    # As in the budget of a file, the worse of the user's figure and the plant's counts.
    worse = {key: max(getattr(receiver, key), now[key]) for key in ("working_c", "dark_deg")}
    receiver = receiver.model_copy(update=worse)
    return replace(
        budget,
        settings=settings.model_copy(update={"plant": new, "receiver": receiver}),
        heat=heat_paths(new, receiver.heat_w),
    )
