"""The commands, for a `[plant]` that chooses another receiver or cooler."""

import sys

import pytest

from tests.sim.plants.system_figures import tower

BOX, EXCHANGER = 'dish receiver="box"', 'dish cooler="shell-and-tube"'
TOWER, HYBRID = 'nipc cooler="tower"', 'linear receiver="hybrid"'


@pytest.fixture
def run(sunward, tmp_path):
    """`plant` is a profile, and then the lines of its `[plant]` table."""

    def run(command, plant):
        profile, *lines = plant.split()
        site = "site = {latitude_deg = 3, longitude_deg = 102}"
        file = tmp_path / "plant.toml"
        file.write_text("\n".join([f'profile = "{profile}"', site, "[plant]", *lines]))
        return sunward(f"{command} --config {file}")

    return run


def test_check_accepts_the_box_and_says_that_it_was_never_built(run):
    result = run("check --json", BOX)
    assert result.json["safe"]
    assert "never built" in result.err
    assert "receiver.heat_w" not in result.json["from_profile"]
    assert result.json["from_profile"]["sensors.flow.per_hz"] == 24


def test_settings_shows_what_follows_from_the_system(run):
    found = run("settings --json", BOX).json["settings"]
    assert found["limits.flow_nominal_l_min"] == {"value": 900, "source": "plant"}
    assert run("settings --json", HYBRID).json["settings"]["plant.efficiency"]["value"] == 0.25


def test_the_humidity_reaches_the_tower(run):
    found, state = run("receiver --humidity 0.3 --json", TOWER).json, tower(humidity=0.3).steady()
    assert found["inlet_temp_c"] == pytest.approx(state.inlet_c)
    assert found["water_l_h"] == pytest.approx(state.water_l_h)
    assert found["electric_w"] - found["net_w"] == pytest.approx(550)
    assert "never built" in found["notes"][0]
    assert "40 °C" in run("receiver --humidity 1 --air-c 42", TOWER).out


def test_a_box_that_runs_too_hot_is_shown_but_refused_by_check(run):
    assert "over its limit" in run("receiver --dni 1400", f"{BOX} gap_m=0.05").out
    assert "The safety budget fails" in run("check", f"{BOX} gap_m=0.05").err


def test_yield_counts_the_water_and_the_frost(run, tmp_path):
    rows = [f"2027-03-01T{hour}:00+08:00,900,-20,2" for hour in (11, 13)]
    (file := tmp_path / "day.csv").write_text("\n".join(["time,dni,temp_air,wind_speed", *rows]))
    city = run(f"yield --weather {file} --json", EXCHANGER).json
    assert city["water_m3"] == pytest.approx(2 * 1.8)
    frozen = run(f"yield --weather {file}", f"{TOWER} tower_draught_share=1").out
    assert "never built" in frozen
    assert "would freeze for 2.0 h" in frozen


@pytest.mark.parametrize("command", ["simulate", "check", "demo --port 0", "rig --port 0 --dir {}"])
def test_the_hybrid_does_not_run_under_the_controller(run, tmp_path, command, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setenv("SUNWARD_TOKEN", "a-token-for-this-test-only")
    result = run(command.format(tmp_path / "rig"), HYBRID)
    assert result.code == 2
    assert "steady state only" in result.err


def test_a_missing_extra_says_how_to_install_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "CoolProp.CoolProp", None)
    result = run("receiver", HYBRID)
    assert result.code == 2
    assert 'pip install ".[hybrid]"' in result.err


@pytest.mark.parametrize(
    ("plant", "options", "cause"),
    [
        (f"{BOX} gap_m=0.06", "", "plant.gap_m = 0.06 is wrong"),
        (f"{BOX} box_rows=3", "", "plant.box_rows = 3 makes the box 0.81 m"),
        (f"{BOX} cells=200", "", "plant.cells = 200 of 1 cm² do not fit"),
        ("dish gap_m=0.02", "", 'gap_m has no effect without receiver = "box"'),
        ("dish plate_width_m=0.06", "", "does not fit into plant.tube_diameter_m"),
        ("dish inlet_c=85", "--coolant ipa", "plant.inlet_c = 85 must be below 82"),
        (f"{EXCHANGER} inlet_c=25", "", "give city_c"),
        (f"{EXCHANGER} city_c=0", "", "plant.city_c = 0 is wrong"),
        (f"{EXCHANGER} city_kg_s=0.002", "", "would boil"),
        (f"{EXCHANGER} exchanger_w_k=0.01", "", "plant.exchanger_w_k"),
        (f"{EXCHANGER} exchanger_w_k=20", "--dni 1500", "would boil, because"),
        (f"{TOWER} mirror_area_m2=1000", "", "plant.tower_rated_w"),
        (TOWER, "--air-c -10", "would freeze"),
        (TOWER, "--humidity 60", "--humidity = 60.0 is wrong"),
        ("nipc", "--humidity 0.5", 'needs plant.cooler = "tower"'),
        ("microchannel channel_width_mm=2", "", "do not fit under plant.cell_m"),
        (f"{HYBRID} boiler_c=101", "", "supercritical"),
        (f"{HYBRID} condenser_c=60", "", "must be above plant.condenser_c = 60"),
        (f"{HYBRID} boiler_c=35", "--air-c 40", "plant.boiler_c = 35 must be above"),
        (HYBRID, "--reynolds 500", "do not apply"),
        ("linear", "--sweep boiler", 'needs plant.receiver = "hybrid"'),
    ],
)
def test_what_is_impossible_names_its_key(run, plant, options, cause):
    result = run(f"receiver {options}", plant)
    assert (result.code, result.err.count("\n")) == (2, 1)
    assert cause in result.err
