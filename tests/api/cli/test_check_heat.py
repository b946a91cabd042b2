"""What `sunward check` says of the heat in a builder's dish, and of the people near it."""

import json
import re

import pytest
import tomlkit

from sim.facts import plant_budget
from tests.drawn_plants import dry_s, hottest
from tests.offset_dish import OFFSET_DISH
from tests.small_dish import bare_dish, small_dish
from tests.support import SHUTTER, settings_with
from tracker.settings.file import overlay

EVEN = {"plant": {"peak_to_mean": 1, "cells": 36, "block_m": 0.07}, "site": {"air_max_c": 30}}
TOO_HOT = "Too hot even with the pump on"


@pytest.fixture
def config(tmp_path):
    def write(table):
        path = tmp_path / "dish.toml"
        path.write_text(tomlkit.dumps(overlay(table, {"storage": {"state_dir": "state"}})))
        return f"--config {path}"

    return write


@pytest.fixture
def check(sunward, config):
    def run(table):
        result = sunward(f"check --json {config(table)}")
        fields = json.loads(result.out)
        assert result.code == (0 if fields["safe"] else 2)
        return fields | {"err": result.err}

    return run


def followed(table, way):
    for section, key, value in re.findall(r"(\w+)\.(\w+) = (\d+\.?\d*(?<!\.))", way):
        table = overlay(table, {section: {key: float(value)}})
    if times_s := re.search(r"within ([\d.]+) s.*?least (\d+) s", way):
        shutter = dict(zip(("close_s", "stands_s"), map(float, times_s.groups()), strict=True))
        table = overlay(table, SHUTTER | {"outputs": {"shutter": {"pin": 21}}, "shutter": shutter})
    return table


@pytest.mark.parametrize(
    "table",
    [bare_dish(), bare_dish(False), bare_dish(plant={"cells": 36, "block_m": 0.07}), OFFSET_DISH],
    ids=["with its shutter", "without", "36 cells", "offset dish"],
)
def test_a_bare_dish_is_refused_and_each_way_forward_works_on_the_truth(check, table):
    found = check(table)
    assert (found["safe"], TOO_HOT in found["err"]) == (False, True)
    assert found["hottest_cell_c"] > hottest(settings_with(**table).plant, 45).cell_c > 200
    for key in ("peak_to_mean", "stack_m2_k_w", "cells_m", "mirror_area_m2"):
        assert any(f"plant.{key} = " in way for way in found["ways_forward"])
    for way in found["ways_forward"]:
        better = check(changed := followed(table, way))
        truth = hottest(settings_with(**changed).plant, 45)
        assert better["safe"], way
        assert dry_s(truth, 45, 110) > better["cases"][1]["time_to_dark_s"]


def test_a_dish_that_is_only_too_slow_gets_ways_that_work(check):
    table = small_dish()
    del table["shutter"], table["outputs"]["shutter"], table["switches"]["shutter_closed"]
    found = check(table)
    assert (TOO_HOT in found["err"], len(found["ways_forward"]) > 1) == (False, True)
    assert all(check(followed(table, way))["safe"] for way in found["ways_forward"])


def test_the_budget_counts_no_electricity(check):
    found = check(bare_dish(**EVEN))
    assert 92 <= found["hottest_cell_c"] < 97
    assert found["cases"][1]["time_to_damage_s"] < 1.7


def test_metal_that_the_heat_does_not_reach_does_not_count(check):
    wide = bare_dish(**overlay(EVEN, {"plant": {"block_kg": 1.2, "block_m": 0.12}}))
    assert (
        check(wide)["cases"][1]["time_to_damage_s"]
        < check(bare_dish(**EVEN))["cases"][1]["time_to_damage_s"]
    )


def test_the_hottest_air_counts(check):
    cool, hot = (check(small_dish(site={"air_max_c": air_c})) for air_c in (20, 44))
    assert hot["hottest_cell_c"] - cool["hottest_cell_c"] == pytest.approx(24, abs=0.1)
    weak = {"cell_limit_c": 85, "block_kg": 3, "radiator_w_k": 65}
    assert TOO_HOT in check(bare_dish(plant=weak, sensors={"coolant_temp": False}))["err"]
    stock = {"profile": "nipc", "site": {"latitude_deg": 36, "longitude_deg": 0}}
    assert "temp-frozen" in check(stock | {"sensors": {"coolant_temp": False}})["not_covered"]
    assert "temp-frozen" not in check(stock)["not_covered"]


def test_it_names_the_estimate_that_matters_most_and_receiver_agrees(check, sunward, config):
    table = overlay(OFFSET_DISH, {"plant": {"block_kg": 0.5}})
    for key in ("stack_m2_k_w", "block_to_water_w_k", "radiator_w_k"):
        del table["plant"][key]
    found = check(table)
    assert "The pump stops" not in found["err"]
    assert re.search(r"matters most is plant\.(stack_m2_k_w|peak_to_mean).*ivide", found["err"])
    point = sunward(f"receiver --json --dni 1100 --air-c 45 {config(table)}").json
    assert point["hottest_cell_c"] == pytest.approx(found["hottest_cell_c"], abs=0.05)
    assert f"{point['hottest_cell_c']:.1f} °C" in sunward(f"check {config(table)}").out


@pytest.mark.parametrize("limits", [{}, {"cell_trip_c": 85}])
@pytest.mark.parametrize("table", [bare_dish(), bare_dish(**EVEN), OFFSET_DISH])
def test_settings_that_are_refused_now_still_load(sunward, config, tmp_path, table, limits):
    option = config(table | {"limits": limits})
    assert plant_budget(settings_with(**table)).objections
    assert sunward(f"settings {option}").code == 0
    assert sunward(f"backup {tmp_path}/copy {option}").code == 0


def test_people_are_a_part_of_the_answer_and_nothing_is_refused_for_them(check, sunward, config):
    careless = small_dish(
        recovery={"enabled": True},
        switches={"estop": False},
        outputs={"alarm": False, "heartbeat": False},
    )
    found, said = check(careless), sunward(f"check {config(careless)}").out.partition("People:")[2]
    assert found["safe"]
    for words in ("no emergency stop", "no alarm"):
        assert words in " ".join(found["warnings"])
        assert words in " ".join(said.split())
    assert all(words in " ".join(found["people"]) for words in ("Shield", "park it, cover"))
    careful = check(small_dish(recovery={"enabled": True}))
    assert "the alarm sounds for 10 s" in " ".join(careful["people"])
    assert not any("no alarm" in each for each in careful["warnings"])
