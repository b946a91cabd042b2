"""The box, the exchanger and the tower: their figures, and each under the real controller."""

import subprocess
import sys
from math import log

import pytest

from sim.facts import optimistic_facts, plant_budget, receiver_facts
from sim.plants.exchanger import Exchanger
from sim.plants.tower import RATED_MERKEL
from tests.sim.plants import system_figures as figures
from tests.sim.plants.system_figures import box, exchanger, tower
from tests.support import ROOT, Sky, Story, settings_with

BOX = {"profile": "dish", "plant": {"receiver": "box"}}
EXCHANGER = {"profile": "dish", "plant": {"cooler": "shell-and-tube"}}
BOTH = {"profile": "dish", "plant": BOX["plant"] | EXCHANGER["plant"]}
TOWER = {"profile": "nipc", "plant": {"cooler": "tower"}}


@pytest.mark.parametrize(
    ("gap_m", "cell_c", "electric_w"), [(0.01, 39, 9900), (0.02, 47, 9500), (0.05, 71, 8400)]
)
def test_the_box_is_as_estimated(gap_m, cell_c, electric_w):
    state = box(gap_m=gap_m).steady()
    assert state.cell_c == pytest.approx(cell_c, abs=3)
    assert state.electric_w == pytest.approx(electric_w, rel=0.05)
    assert state.heat_w == pytest.approx(33_000, rel=0.05)


def test_the_boxs_own_gap_gives_the_most_net_power():
    assert box().steady().net_w > max(box(gap_m=gap_m).steady().net_w for gap_m in (0.004, 0.008))


def test_bare_copper_adds_heat_and_no_electricity():
    bright, black = box().steady(), box(copper_absorbs=1).steady()
    assert black.absorbed_w == pytest.approx(0.8 * 81_000)
    assert black.electric_w < bright.electric_w


def test_the_exchanger_is_as_estimated():
    assert figures.exchanger_for_30_c_w_k() == pytest.approx(136, rel=0.02)


@pytest.mark.parametrize("flow_kg_s", [0.1, 0.625, 3])
def test_the_exchanger_passes_its_heat_across_the_log_mean_difference(flow_kg_s):
    state = exchanger(exchanger_w_k=200, city_kg_s=0.2, city_c=12).steady(flow_kg_s=flow_kg_s)
    warm_k, cold_k = state.outlet_c - 12 - state.heat_w / (0.2 * 4182), state.inlet_c - 12
    assert state.heat_w == pytest.approx(200 * (warm_k - cold_k) / log(warm_k / cold_k))


def test_an_exchanger_has_no_trouble_with_equal_streams_or_a_huge_size():
    assert Exchanger(100, 20, 1).above_city_k_w(4182) == pytest.approx(0.01)
    assert Exchanger(1e6, 20, 1).above_city_k_w(1) == pytest.approx(0)


def test_the_tower_is_as_estimated():
    assert pytest.approx(0.82, abs=0.01) == RATED_MERKEL
    assert figures.tower_at_the_duty()[0] == pytest.approx(0.8, abs=0.15)
    net_w = [state.net_w for state in figures.tower_and_radiator(800)]
    assert net_w == pytest.approx([146, 490], abs=25)


def test_the_tower_meets_its_rating():
    assert tower().model.cold_c(17_500, 28.0, 0.836, True) == pytest.approx(32, abs=0.02)


@pytest.mark.parametrize(("fan", "within_k"), [(True, 0.02), (False, 0.6)])
def test_the_towers_straight_line_is_near_merkels_curve(fan, within_k):
    plant = tower()
    model, state = plant.model, plant.steady([300, 600, 1100], 33, fan=fan)
    wet_bulb_c = model.wet_bulb_c(33.0)
    exact_c = [model.cold_c(heat_w, wet_bulb_c, model.flow_kg_s, fan) for heat_w in state.heat_w]
    assert state.inlet_c == pytest.approx(exact_c, abs=within_k)


def test_the_towers_heat_all_evaporates_water_if_the_air_is_as_warm_as_the_water():
    model, heat_w = tower().model, 20_000
    flow_kg_s = model.flow_kg_s
    cold_c = model.cold_c(heat_w, model.wet_bulb_c(35.0), flow_kg_s, True)
    mean_c = cold_c + heat_w / (flow_kg_s * 4180) / 2
    assert mean_c == pytest.approx(35, abs=3)
    water_kg_s = model.water_kg_s(35.0, mean_c, flow_kg_s, True)
    assert 2.42e6 * water_kg_s == pytest.approx(heat_w, rel=0.1)


def test_dry_air_cools_the_tower_better_and_uses_more_water():
    dry, humid = (tower(humidity=share).steady() for share in (0.2, 0.9))
    assert dry.inlet_c < humid.inlet_c - 10
    assert dry.water_l_h > humid.water_l_h > 0


@pytest.mark.parametrize("tables", [BOX, EXCHANGER, BOTH, TOWER])
def test_the_controllers_figures_follow_from_the_system(tables):
    settings = settings_with(**tables)
    assert optimistic_facts(settings) == plant_budget(settings).objections == []
    facts = receiver_facts(settings).model_dump(exclude_none=True)
    assert settings.receiver.model_dump(exclude_none=True) == pytest.approx(facts, rel=0.06)


def test_the_users_own_figures_come_before_the_systems():
    settings = settings_with(
        plant={"cooler": "tower", "pump_w": 90}, limits={"flow_nominal_l_min": 30}
    )
    assert (settings.plant.pump_w, settings.plant.fan_w) == (90, 180)
    assert settings.limits.flow_nominal_l_min == 30


@pytest.mark.parametrize(
    ("when", "tables"), [("2027-06-21T11:40-08:00", BOX), ("2027-03-01T10:00+08:00", TOWER)]
)
def test_it_tracks_in_the_strongest_sun_and_survives_a_pump_stop(when, tables):
    story = Story.tracking(when, sky=Sky(1100), **tables).run(60)
    assert story.tripped == []
    assert story.world.receiver.electric_w > 0.85 * story.settings.receiver.electric_w
    assert story.seconds_to_dark("pump-stop", 15) <= 5
    assert story.world.peak_cell_c < 90


def test_the_settings_and_the_models_load_neither_numpy_nor_coolprop():
    code = (
        "import sys; from api.config.tables import Config\n"
        "from tracker.settings.file import from_table\n"
        f"for table in {[BOTH, TOWER]}: from_table(Config, table)\n"
        "assert 'numpy' not in sys.modules\n"
        f"from api.config import budget; budget.plant_budget(from_table(Config, {TOWER}))\n"
        "assert 'CoolProp' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0
