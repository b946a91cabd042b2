"""The profile `custom`: one description, for both the simulator and the controller."""

import re
import subprocess
import sys
from random import Random

import pytest
import tomlkit

from sim.facts import optimistic_facts, plant_budget
from sim.world.faults import NAMES, ON_AXES
from tests.drawn_plants import described_plant
from tests.small_dish import bare_dish, on_the_sun, small_dish
from tests.support import settings_with
from tracker.budget.not_covered import not_covered
from tracker.settings.errors import SettingsError
from tracker.settings.file import overlay

NUMBERS = {
    "clock-step": 600,
    "encoder-slip": 10,
    "pause": 0.5,
    "mirror-dew": 0.1,
    "paste-aged": 2,
    "mirror-shift": 2,
}
NOT_FITTED = ("gust", "wind-sensor-dead", "coolant-conductive", "sun-sensor-offset")
THERMOCOUPLE = {"sensors": {"cell_temp": [{"driver": "iio-thermocouple", "device": "spi0.0"}]}}


@pytest.fixture
def file(tmp_path):
    def write(table):
        path = tmp_path / "dish.toml"
        path.write_text(tomlkit.dumps(overlay(table, {"storage": {"state_dir": "state"}})))
        return path

    return write


def warnings(story):
    return [event for event in story.events if event.startswith("warm-up")]


def test_it_inherits_no_device():
    settings = settings_with(**bare_dish(False))
    fitted = {
        name
        for table in (settings.sensors, settings.switches, settings.outputs)
        for name, device in table
        if device
    }
    assert fitted == {"flow", "cell_temp", "coolant_temp", "estop", "pump", "heartbeat"}
    assert list(settings.buses) == ["encoders"]


def test_the_figures_follow_from_what_was_weighed():
    copper = settings_with(**bare_dish()).receiver
    aluminium = settings_with(**bare_dish(plant={"block_material": "aluminium"})).receiver
    assert (copper.heat_capacity_j_k, aluminium.heat_capacity_j_k) == pytest.approx((154, 358.8))
    assert copper.heat_w == pytest.approx(1.6 * 1100 * 0.9, abs=1)
    assert (copper.damage_c, copper.dark_deg) == pytest.approx((110, 5.76), abs=0.01)


def test_no_derived_figure_is_more_hopeful_than_the_model():
    random = Random(0)
    for _ in range(20):
        settings = settings_with(**small_dish() | {"plant": described_plant(random)})
        assert optimistic_facts(settings) == []


def test_what_is_left_out_is_estimated_on_the_safe_side_and_marked(sunward, file):
    table = small_dish()
    del table["plant"]["block_to_water_w_k"], table["plant"]["radiator_w_k"]
    found = sunward(f"check --json --config {file(table)}").json
    assert found["estimated"]["plant.block_to_water_w_k"] < 135
    assert found["estimated"]["plant.radiator_w_k"] < 100
    assert found["from_profile"] == {}
    assert "plant.radiator_w_k = " in sunward(f"check --config {file(table)}").out


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        ({"cells_m": 60}, "plant.cells_m = 60 is wrong"),
        ({"image_m": 0.7}, "too wide for focal_m = 0.9"),
        ({"block_m": 0.05}, "does not fit on block_m = 0.05"),
        ({"peak_to_mean": 0.9}, "at least 1"),
        ({"efficiency": 31}, "at most 0.6"),
        ({"block_material": "brass"}, '"copper", "aluminium"'),
        ({"block_mass": 1}, "no such key"),
        (3, "plant = 3 is wrong"),
    ],
)
def test_a_wrong_description_is_named_by_its_own_key(plant, words):
    with pytest.raises(SettingsError, match=re.escape(words)):
        settings_with(**small_dish(plant=plant))


def test_the_profile_alone_says_where_a_description_comes_from(sunward):
    assert "sunward init --profile custom" in sunward("simulate --profile custom").err


def test_sunward_safe_reads_the_description_without_numpy(file):
    script = (
        "import sys, pathlib, api.cli.app, api.daemon.stopping, api.config.tables as c;"
        "from tracker.settings.file import from_file;"
        "from_file(c.Config, pathlib.Path(sys.argv[1])); sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, file(small_dish())]).returncode == 0


def test_receiver_yield_and_simulate_take_it(sunward, file, tmp_path):
    option = f"--config {file(small_dish())} --json"
    steady = sunward(f"receiver {option}").json
    assert steady["electric_w"] == pytest.approx(1.6 * 0.9 * 1000 * 0.291, rel=0.01)
    assert sunward(f"receiver {option} --suns 99").json["electric_w"] < 0.55 * steady["electric_w"]
    weather = tmp_path / "weather.csv"
    weather.write_text("time,dni\n" + "".join(f"2027-06-21T{h}:00Z,1000\n" for h in (11, 12, 13)))
    found = sunward(f"yield {option} --weather {weather}").json
    assert found["electric_kwh"] / found["tracking_hours"] == pytest.approx(0.42, abs=0.02)
    run = sunward(f"simulate {option} --start 2027-06-21T17:00Z --hours 0.05 --fast").json
    assert run["peak_cell_temp_c"] > 45


@pytest.mark.parametrize("name", [name for name in NAMES if name not in NOT_FITTED])
def test_with_its_shutter_it_survives_every_fault_that_check_does_not_name(name):
    story = on_the_sun(air_c=46, warm=True)
    burning = {
        f for gap in not_covered(plant_budget(story.settings)) if gap.burns for f in gap.faults
    }
    assert burning == {"supply-loss", "mains-loss", "leak", "paste-aged"}
    assert story.world.receiver.cell_c > 68
    story.fault(f"{name}={NUMBERS[name]}" if name in NUMBERS else name)
    if name in ON_AXES:
        story.fault(f"{name}=elevation")
    burns = name in ("supply-loss", "mains-loss")
    story.run(90 if name in burning else 20)
    assert (story.world.peak_cell_c > 110) == burns


@pytest.mark.parametrize("tables", [{}, THERMOCOUPLE, {"sensors": {"coolant_temp": False}}])
def test_a_true_description_gets_no_warning_even_when_the_pump_stops(tables):
    story = on_the_sun(**tables).run(60)
    assert story.world.receiver.cell_c > 48
    story.fault("pump-stop").run(20)
    assert (story.tripped[0], warnings(story)) == ("flow-low", [])


@pytest.mark.parametrize(
    ("truth", "tables", "key"),
    [
        ({"block_to_water_w_k": 50}, {}, "plant.block_to_water_w_k"),
        ({"mirror_area_m2": 3.6}, {}, "plant.mirror_area_m2"),
        (
            {"block_kg": 1, "block_to_water_w_k": 50},
            THERMOCOUPLE | {"plant": {"block_kg": 6}},
            "plant.block_kg",
        ),
        ({"radiator_w_k": 25, "water_l": 0.3}, {}, "plant.radiator_w_k"),
    ],
)
def test_a_description_that_was_too_hopeful_is_found_out(truth, tables, key):
    story = on_the_sun(truth=truth, **tables)
    story.until(lambda: warnings(story), 180, every_s=5)
    assert key in warnings(story)[0]
    assert story.world.peak_cell_c < 110
