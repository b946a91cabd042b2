"""Which of the estimates in a builder's description matters most, and how to measure it."""

from sim.plants.custom import Custom
from sim.plants.description import receiver_table
from sim.plants.settings import CustomPlant

HEATER = "Cover the block's face with a heater of known power, let the pump run, and divide that "
# For each key: by what factor a well-built plant is better than the estimate, and the method.
METHODS = {
    "peak_to_mean": (
        0.5,
        "Photograph the full moon's image on paper at the cells, in raw format. Divide the "
        "brightness of the brightest cell's place by the mean of all the cells.",
    ),
    "stack_m2_k_w": (
        1 / 6,
        "For each layer between a cell and the block, divide its thickness in metres by its "
        "conductivity in W/(m K), and add these up. The data sheets give both.",
    ),
    "block_to_water_w_k": (2.0, f"{HEATER}power by the kelvins from the block to the inlet water."),
    "radiator_w_k": (2.0, f"{HEATER}power by the kelvins from the inlet water to the air."),
    "optical_efficiency": (
        0.85,
        "Multiply the mirror's reflectance by the transmission of any glass before the cells.",
    ),
}


def weightiest_estimate(plant: CustomPlant, air_max_c: float) -> str:
    """Sentences for the builder, or "" if the hottest cell rests on no estimate."""
    estimates = {key: value for key, value in Custom(plant).estimates.items() if key in METHODS}
    better = {key: value * METHODS[key][0] for key, value in estimates.items()}
    if "peak_to_mean" in better:
        better["peak_to_mean"] = max(1.0, better["peak_to_mean"])

    def hottest_c(key: str) -> float:
        changed = plant.model_copy(update=estimates | {key: better[key]})
        return receiver_table(changed, air_max_c)["working_c"]

    if not (key := min(better, key=hottest_c, default="")):
        return ""
    return (
        f"The estimate that matters most is plant.{key}, which is taken to be "
        f"{estimates[key]:g}. If it is really {better[key]:.3g}, the hottest cell has "
        f"{hottest_c(key):.0f} °C. {METHODS[key][1]}"
    )
