"""What the controller's `[receiver]` table should say, worked out from `[plant]`."""

from dataclasses import replace

from safety.budget.races import Heat
from safety.settings import ReceiverSettings
from sim.plants.catalogue import model_of
from sim.plants.description import heat_paths, receiver_table
from sim.plants.estimates import weightiest_estimate
from sim.plants.rebuilds import REBUILDS
from sim.plants.settings import CustomPlant
from sim.plants.steady import steady
from sim.settings import SimSettings
from tracker.budget.budget import Budget
from tracker.storage.measured import Measured

# The facts that safety rests on: 1 if a larger figure is the more cautious, else -1.
CAUTIOUS = {
    "heat_w": 1,
    "heat_capacity_j_k": -1,
    "cell_above_sensor_k": 1,
    "working_c": 1,
    "dark_deg": 1,
    "dark_by_elevation_share": 1,
    "line_half_length_deg": 1,
}


def receiver_facts(settings: SimSettings) -> ReceiverSettings:
    """At the settings' design DNI. For a stock plant, that is with its load and in 30 °C air."""
    model, stated = model_of(settings.plant), settings.receiver
    if isinstance(settings.plant, CustomPlant):
        table = receiver_table(settings.plant, settings.site.air_max_c, stated.design_dni_w_m2)
        return stated.model_copy(update=table)
    zones, dni_w_m2 = len(settings.sensors.cell_temp), stated.design_dni_w_m2
    cooled, fanless = (steady(model, zones, dni_w_m2, fan=fan) for fan in (True, False))
    light_w = model.light_m2 * dni_w_m2
    heat_w = model.most_heat_w(dni_w_m2, stated.damage_c)
    return stated.model_copy(
        update={
            "heat_w": heat_w,
            "heat_capacity_j_k": model.plate_j_k + model.cells_j_k,
            "cell_above_sensor_k": heat_w * model.stack_k_w,
            "cell_above_coolant_k": float(cooled.hottest_cell_c - cooled.inlet_c),
            "working_c": float(cooled.hottest_cell_c),
            "dark_deg": model.optics.dark_deg,
            "dark_by_elevation_share": model.optics.dark_by_elevation_deg / model.optics.dark_deg,
            "line_half_length_deg": model.optics.line_half_length_deg,
            "electric_w": light_w * model.efficiency or None,
            "electric_loss_per_k": model.efficiency and model.efficiency_per_k / model.efficiency,
            "coolant_j_l_k": model.coolant.j_kg_k * model.coolant.kg_m3 / 1000,
            "sensor_to_coolant_w_k": float(cooled.heat_w / (cooled.sensor_c - cooled.inlet_c)),
            "fan_w": model.fan_w,
            "fan_gain_k": float(fanless.cell_c - cooled.cell_c),
            "coolant_freezes_c": model.coolant.freezes_c,
        }
    )


def optimistic_facts(settings: SimSettings) -> list[str]:
    """A line for each fact of `[receiver]` that is less cautious than `[plant]` works out to."""
    return [
        f"receiver.{key} = {getattr(settings.receiver, key):g} is more optimistic than the "
        f"{modelled:.4g} that [plant] gives, so the budget takes that. Correct whichever is wrong."
        for key, modelled in _worse_facts(settings.receiver, receiver_facts(settings)).items()
    ]


def plant_budget(settings: SimSettings, measured: Measured | None = None) -> Budget:
    """The budget that takes the worse of `[receiver]` and `[plant]`, figure by figure."""
    stated, facts, model = settings.receiver, receiver_facts(settings), model_of(settings.plant)
    worse = _worse_facts(stated, facts)
    worse["cell_above_coolant_k"] = max(stated.lit_above_coolant_k, facts.lit_above_coolant_k)
    receiver, plant = stated.model_copy(update=worse), settings.plant
    zones, dni_w_m2 = len(settings.sensors.cell_temp), stated.design_dni_w_m2
    air_c, flow_kg_s = settings.site.air_max_c, model.flow_kg_s
    idle_c, loop_k_w, _ = model.loop(air_c, flow_kg_s, True)
    follows_the_air = idle_c == air_c and model.loop(air_c - 1, flow_kg_s, True)[0] < idle_c
    budget = Budget(
        settings.model_copy(update={"receiver": receiver}),
        measured or Measured(),
        pump_lag_s=plant.pump_lag_s,
        flow_l_min=flow_kg_s / model.kg_s_per_l_min,
        probe_lag_s=plant.sensor_lag_s or 0.0,
        loop_k=follows_the_air * loop_k_w * model.most_heat_w(dni_w_m2, stated.damage_c),
        hottest_c=float(steady(model, zones, dni_w_m2, air_c, loaded=False).hottest_cell_c),
    )
    if isinstance(plant, CustomPlant):
        heat, doubt = heat_paths(plant, receiver.heat_w), weightiest_estimate(plant, air_c)
        return replace(budget, heat=heat, rebuilds=REBUILDS, doubt=doubt)
    more_w = model.light_m2 * dni_w_m2 * model.efficiency_at(stated.damage_c)
    heat = Heat(
        held_back_k=model.held_back_k(dni_w_m2, stated.damage_c),
        unloaded_share=more_w / facts.heat_w,
        unloaded_k=more_w * model.stack_k_w,
    )
    return replace(budget, heat=heat)


def _worse_facts(stated: ReceiverSettings, facts: ReceiverSettings) -> dict[str, float]:
    worse = {}
    for key, sign in CAUTIOUS.items():
        given, modelled = getattr(stated, key), getattr(facts, key)
        # Whoever copies the figure from the warning must be believed.
        if sign * (float(f"{modelled:.4g}") - given) > 0 and sign * (modelled - given) > 0:
            worse[key] = modelled
    return worse
