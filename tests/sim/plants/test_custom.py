"""The profile `custom`: one description, for both the simulator and the controller."""

import json
import re
import subprocess
import sys
from random import Random

import pytest
import tomlkit

from sim.facts import optimistic_facts, plant_budget
from sim.plants.catalogue import model_of
from sim.plants.transient import Receiver
from sim.tracer.tables import light_tables
from sim.world.faults import NAMES, ON_AXES
from tests.long_runs.campaign.hardware import described_plant
from tests.small_dish import BARE, SEVILLE_MORNING, SHUTTERED, small_dish
from tests.support import Sky, Story, settings_with, utc_s
from tracker.budget.not_covered import not_covered
from tracker.settings.errors import SettingsError
from tracker.settings.file import overlay
from tracker.sky.rough_sun import rough_sun

NUMBERS = {
    "clock-step": 600,
    "encoder-slip": 10,
    "pause": 0.5,
    "mirror-dew": 0.1,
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


def on_the_sun(dni_w_m2=1100, truth=None, **tables):
    """`truth` is how the plant differs from its description."""
    table, sky = small_dish(**tables), Sky(dni_w_m2)
    sun = rough_sun(settings_with(**table).site, utc_s(SEVILLE_MORNING))
    story = Story(SEVILLE_MORNING, axes_deg=sun, sky=sky, **table)
    if truth:
        model = model_of(story.settings.plant.model_copy(update=truth))
        story.world.receiver = Receiver(model, 1, sky.air_c, light_tables(model.optics).light)
    return story


def warnings(story):
    return [event for event in story.events if event.startswith("warm-up")]


def test_the_small_dish_is_refused_and_each_way_forward_works(sunward, file):
    refused = sunward(f"check --json --config {file(small_dish(BARE))}")
    shutter, *others = json.loads(refused.out)["ways_forward"]
    assert (refused.code, len(others)) == (2, 2)
    assert "receiver." not in refused.err
    close_s, stands_s = map(float, re.findall(r"([\d.]+) s \(", shutter))
    tables = [small_dish(shutter={"close_s": close_s, "stands_s": stands_s})]
    for way in others:
        changes = {key: float(value) for key, value in re.findall(r"plant\.(\w+) = ([\d.]+)", way)}
        tables.append(small_dish(BARE, plant=changes))
    for table in tables:
        assert sunward(f"check --json --config {file(table)}").json["safe"]


def test_a_plant_that_cooks_its_cells_is_told_what_to_change(sunward, file):
    poor = {"block_to_water_w_k": 15, "radiator_w_k": 40}
    refused = sunward(f"check --config {file(small_dish(plant=poor))}")
    assert refused.code == 2
    assert "- Cover a part of the mirror permanently: plant.mirror_area_m2 = " in refused.err


def test_it_inherits_no_device():
    settings = settings_with(**small_dish(BARE))
    fitted = {
        name
        for table in (settings.sensors, settings.switches, settings.outputs)
        for name, device in table
        if device
    }
    assert fitted == {"flow", "cell_temp", "coolant_temp", "estop", "pump", "heartbeat"}
    assert list(settings.buses) == ["encoders"]


def test_the_figures_follow_from_what_was_weighed():
    copper = settings_with(**small_dish()).receiver
    aluminium = settings_with(**small_dish(plant={"block_material": "aluminium"})).receiver
    assert (copper.heat_capacity_j_k, aluminium.heat_capacity_j_k) == pytest.approx((154, 358.8))
    assert 1.6 * 1100 * 0.85 * (1 - 0.31) < copper.heat_w < 1.6 * 1100 * (1 - 0.31)
    assert (copper.damage_c, copper.dark_deg) == pytest.approx((110, 5.76), abs=0.01)


def test_no_derived_figure_is_more_hopeful_than_the_model():
    random = Random(0)
    for _ in range(20):
        settings = settings_with(**small_dish() | {"plant": described_plant(random)})
        assert optimistic_facts(settings) == []


def test_what_is_left_out_is_estimated_on_the_safe_side_and_marked(sunward, file):
    table = small_dish(re.sub(r"(?m)^(block_to_water|radiator)_w_k.*", "", SHUTTERED))
    found = sunward(f"check --json --config {file(table)}").json
    assert found["estimated"]["plant.block_to_water_w_k"] < 90
    assert found["estimated"]["plant.radiator_w_k"] < 100
    assert found["from_profile"] == {}
    assert "plant.radiator_w_k = " in sunward(f"check --config {file(table)}").out


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        ({"cells_m": 60}, "plant.cells_m = 60 is wrong"),
        ({"image_m": 0.7}, "too wide for focal_m = 0.9"),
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
        "import sys, pathlib, api.cli.app, api.daemon.stopping, api.config as c;"
        "from tracker.settings.file import from_file;"
        "from_file(c.Config, pathlib.Path(sys.argv[1])); sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, file(small_dish())]).returncode == 0


def test_receiver_yield_and_simulate_take_it(sunward, file, tmp_path):
    option = f"--config {file(small_dish())} --json"
    steady = sunward(f"receiver {option}").json
    assert steady["electric_w"] == pytest.approx(1.6 * 0.9 * 1000 * 0.283, rel=0.01)
    assert sunward(f"receiver {option} --suns 222").json["electric_w"] < 0.55 * steady["electric_w"]
    weather = tmp_path / "weather.csv"
    weather.write_text("time,dni\n" + "".join(f"2027-06-21T{h}:00Z,1000\n" for h in (11, 12, 13)))
    found = sunward(f"yield {option} --weather {weather}").json
    assert found["electric_kwh"] / found["tracking_hours"] == pytest.approx(0.41, abs=0.02)
    run = sunward(f"simulate {option} --start 2027-06-21T17:00Z --hours 0.04 --fast").json
    assert run["peak_cell_temp_c"] > 45


@pytest.mark.parametrize("name", [name for name in NAMES if name not in NOT_FITTED])
def test_with_its_shutter_it_survives_every_fault_that_check_does_not_name(name):
    story = on_the_sun()
    burning = {
        f for gap in not_covered(plant_budget(story.settings)) if gap.burns for f in gap.faults
    }
    assert burning == {"supply-loss", "mains-loss"}
    # As warm as a long time on the sun makes it.
    story.world.receiver.coolant_c = 41.5
    story.run(20).world.receiver.coolant_c = 42
    story.run(15)
    assert story.world.receiver.cell_c > 70
    story.fault(f"{name}={NUMBERS[name]}" if name in NUMBERS else name)
    if name in ON_AXES:
        story.fault(f"{name}=elevation")
    story.run(90 if name in burning else 20)
    assert (story.world.peak_cell_c > 110) == (name in burning)


@pytest.mark.parametrize("tables", [{}, THERMOCOUPLE, {"sensors": {"coolant_temp": False}}])
def test_a_true_description_gets_no_warning_even_when_the_pump_stops(tables):
    story = on_the_sun(**tables).run(60)
    assert story.world.receiver.cell_c > 60
    story.fault("pump-stop").run(20)
    assert (story.tripped[0], warnings(story)) == ("flow-low", [])


@pytest.mark.parametrize(
    ("truth", "tables", "key"),
    [
        ({"block_to_water_w_k": 55}, {}, "plant.block_to_water_w_k"),
        ({"mirror_area_m2": 2.4}, {}, "plant.mirror_area_m2"),
        ({"block_kg": 0.4}, THERMOCOUPLE | {"plant": {"block_kg": 2}}, "plant.block_kg"),
        ({"radiator_w_k": 30, "water_l": 0.3}, {"plant": {"block_kg": 1}}, "plant.radiator_w_k"),
    ],
)
def test_a_description_that_was_too_hopeful_is_found_out(truth, tables, key):
    story = on_the_sun(truth=truth, **tables).run(20)
    story.until(lambda: warnings(story), 180, every_s=5)
    assert key in warnings(story)[0]
    assert story.world.peak_cell_c < 110
