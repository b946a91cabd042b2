"""`sunward settings`, what `check` says of borrowed figures, and the help."""

import re

import pytest

from api.cli.app import app
from tests.small_dish import SAFE

OWN = """profile = "nipc"
site = { latitude_deg = 52, longitude_deg = 13 }
storage.state_dir = "state"
sensors.wind = false
elevation.max_deg = 88
plant.block_j_k = 1000
receiver.heat_w = 3000
buses.encoders.port = "/dev/ttyUSB0"
alerts = { urls = ["json://me:hush1@localhost"], ping_url = "http://localhost/hush2" }
mqtt = { host = "localhost", username = "dish", password = "hush3" }
"""


@pytest.fixture
def config(tmp_path):
    (tmp_path / "dish.toml").write_text(OWN)
    return tmp_path / "dish.toml"


def test_each_value_in_force_has_its_source(sunward, config):
    found = sunward(f"settings --json --config {config}").json["settings"]
    for key, value, source in (
        ("site.latitude_deg", 52, "file"),
        ("sensors.wind", None, "file"),
        ("sensors.cell_temp[1].device", "spi0.0", "profile"),
        ("buses.encoders.baud", 115200, "profile"),
        ("plant.focal_m", 1.7, "profile"),
        ("tracking.stow_elevation_deg", 88, "adjusted"),
        ("receiver.heat_capacity_j_k", 1000, "plant"),
        ("http.token_for_reading", False, "default"),
    ):
        assert found[key] == {"value": value, "source": source}
    assert (
        "adjusted  tracking.stow_elevation_deg = 88" in sunward(f"settings --config {config}").out
    )


def test_a_description_shows_what_is_worked_out_and_what_is_estimated(sunward, config):
    config.write_text(SAFE)
    found = sunward(f"settings --json --config {config}").json["settings"]
    assert found["receiver.damage_c"] == {"value": 110, "source": "plant"}
    assert found["plant.optical_efficiency"] == {"value": 0.9, "source": "estimate"}
    assert "profile" not in {each["source"] for each in found.values()}


@pytest.mark.parametrize("options", ["", "--json"])
def test_no_secret_is_shown(sunward, config, options):
    shown = sunward(f"settings --config {config} {options}")
    assert (shown.code, shown.out.count("(not shown)")) == (0, 3)
    assert "hush" not in shown.out + shown.err


def test_check_names_the_borrowed_safety_figures_and_the_slips(sunward, config):
    found = sunward(f"check --json --config {config}").json
    assert found["from_profile"]["receiver.damage_c"] == 90
    assert not {"receiver.heat_w", "receiver.heat_capacity_j_k"} & set(found["from_profile"])
    assert any("ttyUSB0" in warning for warning in found["warnings"])
    assert "\n  receiver.damage_c = 90\n" in sunward(f"check --config {config}").out


def test_the_help_lists_every_command_once_under_its_task(sunward):
    shown = sunward("--help").out
    assert len(set(re.findall(r"(?m)^  ([a-z][\w-]+)  ", shown))) == len(app.registered_commands)
    assert re.search(r"Describe and check your plant:\n  init ", shown)
    assert "Commands:" not in shown
