"""What must hold for every model."""

import numpy as np
import pytest

from sim.plants.steady import steady
from tests.sim.plants.figures import Plant
from tests.sim.tracer.figures import off_axis
from tracker.settings.file import profile_names

SYSTEMS = {
    "box": ("dish", {"receiver": "box", "copper_absorbs": 0.3}),
    "exchanger": ("dish", {"cooler": "shell-and-tube"}),
    "tower": ("nipc", {"cooler": "tower"}),
}


@pytest.fixture(params=[*profile_names(), *SYSTEMS])
def plant(request):
    profile, table = SYSTEMS.get(request.param, (request.param, {}))
    return Plant(profile, **table)


@pytest.mark.parametrize("flow_share", [0.01, 0.4, 1, 20])
@pytest.mark.parametrize("fan", [True, False])
def test_the_steady_energy_balance_closes(plant, flow_share, fan):
    weather = np.meshgrid([50, 800, 1500], [-30, 45], [0, 20])
    state = plant.steady(*weather, flow_kg_s=flow_share * plant.model.flow_kg_s, fan=fan)
    out_w = state.electric_w + state.heat_w + state.to_air_w
    assert out_w == pytest.approx(state.absorbed_w, rel=1e-6)


@pytest.mark.parametrize(("flow_share", "fan"), [(1, True), (0.4, False)])
def test_the_transient_settles_on_the_steady_state(plant, flow_share, fan):
    receiver = plant.lit(12.0)
    for _ in range(1000):
        receiver.advance(8.0, 850.0, 12.0, 5.0, flow_share * plant.flow_l_min, fan, False)
    state = plant.steady(850, 12, 5, flow_kg_s=flow_share * plant.model.flow_kg_s, fan=fan)
    assert (receiver.cell_c, receiver.coolant_c, receiver.electric_w, receiver.heat_w) == (
        pytest.approx(
            (state.hottest_cell_c, state.inlet_c, state.electric_w, state.heat_w), abs=0.01
        )
    )


def test_the_transient_keeps_energy_through_a_pump_stop_a_hot_spot_and_a_turn_away(plant):
    receiver, model = plant.lit(20.0), plant.model
    absorbed_j = left_j = 0.0
    for tick in range(300):
        receiver.illuminate(off_axis(max(0, tick - 240) / 10, 30))
        flow_l_min = plant.flow_l_min * (tick < 220)
        receiver.advance(0.1, 1000.0, 20.0, 3.0, flow_l_min, True, tick > 100)
        absorbed_j += 0.1 * receiver.absorbed_w
        left_j += 0.1 * (receiver.electric_w + receiver.heat_w + receiver.to_air_w)
    stored_j = model.plate_j_k * (np.mean(receiver.sensed_c) - 20)
    stored_j += model.cells_j_k * (receiver.mean_cell_c - 20)
    assert left_j + stored_j == pytest.approx(absorbed_j, rel=1e-6)


def test_uncooled_cells_warm_no_faster_than_the_controller_assumes(plant):
    facts = plant.settings.receiver
    assumed_s = (facts.damage_c - facts.working_c) / facts.dry_rise_k_s
    assert plant.seconds_to_90_c_with_no_flow(facts.design_dni_w_m2) >= assumed_s


def test_a_hot_spot_doubles_the_rise_under_the_first_sensor_only():
    plant = Plant("dish")
    sound, spotted = plant.lit(), plant.lit()
    for _ in range(100):
        sound.advance(1.0, 900.0, 30.0, 2.0, plant.flow_l_min, True, False)
        spotted.advance(1.0, 900.0, 30.0, 2.0, plant.flow_l_min, True, True)
    ratios = (np.array(spotted.sensed_c) - 30) / (np.array(sound.sensed_c) - 30)
    assert ratios == pytest.approx([2, 1, 1, 1, 1, 1, 1], rel=0.02)


def test_the_dish_has_its_hot_end_with_one_sensor_too():
    plant = Plant("dish")
    assert steady(plant.model, 1, 1000).hottest_cell_c == plant.steady().hottest_cell_c
