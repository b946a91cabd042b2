"""`sunward check`: a budget from the fitted devices, its ways forward, and what is not covered."""

import json
import re

import pytest
import tomlkit

from tests.support import SHUTTER, Story
from tracker.settings.file import overlay, profile_names
from tracker.storage.measured import Drill, store_measured

SITE = {"latitude_deg": 36.11, "longitude_deg": -115.14}
SLOW = {"elevation": {"speed_deg_s": 0.5, "accel_deg_s2": 1}}
UNSEEN = ["paste-aged", "probe-off", "mirror-shift", "leak"]
DS18B20 = [{"driver": "ds18b20", "device": "28-000000000001"}]


@pytest.fixture
def check(sunward, tmp_path):
    def run(profile="nipc", **tables):
        table = {"profile": profile, "site": SITE, "storage": {"state_dir": "state"}, **tables}
        (tmp_path / "dish.toml").write_text(tomlkit.dumps(table))
        result = sunward(f"check --json --config {tmp_path}/dish.toml")
        fields = json.loads(result.out) if result.out else {}
        assert result.code == (0 if fields.get("safe") else 2)
        return fields | {"err": result.err}

    return run


@pytest.mark.parametrize("profile", profile_names())
def test_a_stock_profile_covers_the_coolant_the_sensors_a_pause_and_drag(check, profile):
    found = check(profile)
    drives = {"motor-supply", "pulses-stop", "jam-elevation", "driver-alarm", "dir-wire"}
    assert found["safe"]
    assert set(found["not_covered"]) <= {"supply-loss", "hot-spot-unsensed", *drives, *UNSEEN}


@pytest.mark.parametrize(
    ("tables", "fault", "part"),
    [
        ({}, "supply-loss", "shutter"),
        ({}, "motor-supply", "shutter"),
        ({}, "hot-spot-unsensed", "second cell sensor"),
        ({"switches": {"mains_lost": False}}, "mains-loss", "UPS"),
        ({"outputs": {"heartbeat": False}}, "pi-dead", "heartbeat relay"),
        ({"site": {**SITE, "latitude_deg": 3}}, "jam-elevation", "shutter"),
        (SHUTTER | {"shutter": {"close_s": 0.5, "stands_s": 60}}, "supply-loss", "46 minutes"),
    ],
)
def test_what_is_not_covered_is_named_with_the_part_that_covers_it(check, tables, fault, part):
    found = check(**tables)
    assert fault in found["not_covered"]
    assert any(fault in g["faults"] and part in g["words"] for g in found["not_covered_reasons"])


def test_a_shutter_that_stands_the_beam_covers_every_loss_of_power(check):
    bare = {"switches": {"mains_lost": False}, "outputs": {"heartbeat": False}}
    assert check("linear", **overlay(SHUTTER, bare))["not_covered"] == UNSEEN[:3]


def test_half_a_shutter_is_refused(check):
    assert "switches.shutter_closed is missing" in check(outputs=SHUTTER["outputs"])["err"]


def test_a_rate_that_cannot_be_sent_is_refused_and_the_advice_works(check):
    found = check("linear", elevation={"gear_ratio": 6200})
    assert "165,333 pulses a second" in found["err"]
    microsteps = int(re.search(r"elevation.microsteps = (\d+)", found["err"])[1])
    assert check("linear", elevation={"gear_ratio": 6200, "microsteps": microsteps})["safe"]


def test_the_budget_takes_the_rate_that_this_computer_reaches(check, tmp_path):
    assert not check(elevation={"gear_ratio": 1500})["safe"]
    store_measured(tmp_path / "state", pulses_s=45_000)
    assert check(elevation={"gear_ratio": 1500})["safe"]
    store_measured(tmp_path / "state", pulses_s=600)
    assert "microsteps" in check()["err"]


@pytest.mark.parametrize("per_hz", [1, 12, 60])
def test_the_time_to_notice_comes_from_the_meter(check, per_hz):
    sensors = {"flow": {"per_hz": per_hz}}
    found = check("dish", sensors=sensors)
    assert found["safe"] is (per_hz == 1)
    story = Story(profile="dish", sensors=sensors)
    story.run(20).fault("pump-stop")
    noticed_s = story.until(lambda: "flow-low" in story.trips, 10)
    assert noticed_s <= found["cases"][0]["time_to_notice_s"] < 2 * noticed_s + 0.5


@pytest.mark.parametrize(
    "tables",
    [
        {"sensors": {"cell_temp": DS18B20}},
        {"limits": {"temp_lag_s": 5}},
        {"plant": {"sensor_lag_s": 5}},
    ],
)
def test_the_lag_of_the_thermometer_counts(check, tables):
    assert check(**tables)["cases"][-1]["time_to_notice_s"] > 5
    assert "thermocouple" in check("dish", **tables)["err"]


def test_a_slow_bus_counts(check):
    meter = {"driver": "modbus", "bus": "weather", "address": 9, "register_address": 0}
    fast, slow = (
        check(sensors={"flow": meter}, buses={"weather": {"baud": baud}})["cases"][0]
        for baud in (115_200, 1200)
    )
    assert slow["time_to_notice_s"] > fast["time_to_notice_s"] + 0.8


@pytest.mark.parametrize(
    "tables",
    [
        {"plant": {"radiator_w_k": 6.5}, "receiver": {"working_c": 70}},
        {"plant": {"block_j_k": 300}},
        {"receiver": {"heat_capacity_j_k": 300}},
    ],
)
def test_the_budget_takes_the_worse_of_receiver_and_plant(check, tables):
    assert "The safety budget fails" in check(**tables)["err"]


def test_each_way_forward_works_as_it_is_worded(check):
    ways = " ".join(check(**SLOW)["ways_forward"])
    speed, accel = map(float, re.search(r"deg_s = ([\d.]+) .*?deg_s2 = ([\d.]*\d)", ways).groups())
    assert check(elevation={"speed_deg_s": speed, "accel_deg_s2": accel})["safe"]
    close_s, stands_s = map(float, re.search(r"within ([\d.]+) s.*?least (\d+) s", ways).groups())
    assert check(**SLOW, **SHUTTER | {"shutter": {"close_s": close_s, "stands_s": stands_s}})[
        "safe"
    ]
    assert not check(**SLOW, **SHUTTER | {"shutter": {"close_s": 0.5, "stands_s": 5}})["safe"]


def test_two_changes_are_offered_where_one_is_not_enough(check):
    found = check(
        "dish",
        **SLOW,
        sensors={"flow": {"per_hz": 60}},
        receiver={"heat_capacity_j_k": 25},
    )
    assert any("Also:" in way for way in found["ways_forward"])


def test_a_drill_counts_only_where_it_was_slower(check, tmp_path):
    computed = check()["cases"]
    store_measured(tmp_path / "state", drill=Drill(time_utc="2027", notice_s=1, turn_s=1))
    assert check()["cases"] == computed
    store_measured(tmp_path / "state", drill=Drill(time_utc="2027", notice_s=3, turn_s=6))
    found = check()
    assert (found["cases"][0]["time_to_dark_s"], found["safe"]) == (9, False)
    assert "sunward drill" in found["err"]


def test_measurements_of_version_1_are_read_and_damage_is_named(check, tmp_path):
    (tmp_path / "state").mkdir()
    drill = {"time_utc": "2027-03-01T02:00:00.000+00:00", "notice_s": 2.0, "turn_s": 2.5}
    stored = tmp_path / "state/measured.json"
    stored.write_text(json.dumps({"version": 1, "pulses_s": 9000.0, "drill": drill}))
    assert check()["cases"][0]["time_to_dark_s"] == 4.5
    stored.write_text("{")
    assert "measured.json is damaged" in check()["err"]
