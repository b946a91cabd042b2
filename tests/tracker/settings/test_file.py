"""Settings files as people write and save them."""

import tomllib
from pathlib import Path

import pytest

from api.config.tables import Config
from tracker.settings.errors import SettingsError
from tracker.settings.file import from_file, overlay

CLEAN = """# The dish on the roof, 36° north
profile = "nipc"

[site]
latitude_deg = 36.11  # café side
longitude_deg = -115.14
"""


@pytest.fixture
def load(tmp_path):
    def load(data):
        path = tmp_path / "sunward.toml"
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return from_file(Config, path, own_site=True)

    return load


def test_a_file_overrides_its_profile_key_by_key(load):
    settings = load(CLEAN + "[azimuth.drive]\nstep_pin = 4\n[sensors]\nwind = false\n")
    assert (settings.azimuth.drive.step_pin, settings.azimuth.drive.dir_pin) == (4, 27)
    assert settings.sensors.wind is None
    assert settings.site.latitude_deg == 36.11


def test_another_driver_inherits_no_keys(load):
    settings = load(CLEAN + '[sensors.flow]\ndriver = "flow-switch"\npin = 12\nflow_l_min = 35\n')
    assert settings.sensors.flow.flow_l_min == 35


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_notepad_saves_give_the_same_settings(load, encoding):
    assert load(CLEAN.replace("\n", "\r\n").encode(encoding)) == load(CLEAN)


def test_an_unknown_code_page_in_a_value_is_not_guessed(load):
    with pytest.raises(SettingsError, match="line 8 is not UTF-8"):
        load((CLEAN + '[storage]\nstate_dir = "/home/rené"\n').encode("cp1252"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", ["profile is missing", '"nipc"']),
        ('profile = "npic"', ['profile = "npic"', '"nipc"']),
        ('profile = "nipc"', ["site.latitude_deg is missing"]),
        ("version = 2\n" + CLEAN, ["version = 2", "allowed: 1"]),
        (CLEAN + "altitude = 5", ["site.altitude = 5", "did you mean altitude_m"]),
        (CLEAN + "altitude_m = 1,5", ["not valid TOML", "altitude_m = 1,5"]),
        (CLEAN + "altitude_m = nan", ["site.altitude_m = NaN", "at most 9000"]),
        (CLEAN.replace("36.11", "136"), ["site.latitude_deg = 136", "at least -90, at most 90"]),
        (CLEAN.replace("36.11", '"36"'), ['site.latitude_deg = "36"', "a number"]),
        (CLEAN + "[limts]", ["limts", "did you mean limits"]),
        (
            CLEAN + "[limits]\ncell_trip_c = 95",
            ["limits.cell_trip_c = 95", "below receiver.damage_c"],
        ),
        (
            CLEAN + "[outputs.pump]\npin = 17",
            ["outputs.pump.pin = 17", "azimuth.drive.step_pin", "unused"],
        ),
        (CLEAN + "[outputs.pump]\npin = 40", ["outputs.pump.pin = 40", "at most 27"]),
        (CLEAN + '[outputs.pump]\nactive = "on"', ['outputs.pump.active = "on"', '"low", "high"']),
        (
            CLEAN + '[outputs.alarm]\nactive = "low"',
            ["outputs.alarm.pin is missing", "whole number"],
        ),
        (CLEAN + "[sensors]\nflow = false", ["sensors.flow is missing"]),
        (CLEAN + "[sensors]\ncell_temp = []", ["sensors.cell_temp = []", "at least 1"]),
        (CLEAN + '[sensors.wind]\ndriver = "cup"', ['sensors.wind.driver = "cup"', '"pulse"']),
        (CLEAN + '[sensors.wind]\nbus = "roof"', ['sensors.wind.bus = "roof"', "weather"]),
        (CLEAN + "[azimuth.encoder]\nturns_per_axis_turn = 60", ["every 6°", "home switch"]),
        (CLEAN + '[sensors.coolant_temp]\ndevice = "spi0.0"', ["cell_temp[1] reads the very same"]),
        (CLEAN + "[azimuth]\nhome_deg = 90", ["switches.azimuth_home is missing"]),
    ],
)
def test_a_mistake_is_named_with_its_value_and_what_is_allowed(load, text, expected):
    with pytest.raises(SettingsError) as caught:
        load(text)
    for part in ["sunward.toml", *expected]:
        assert part in str(caught.value)


def test_a_version_1_file_opens_whole():
    path = Path(__file__).with_name("settings-v1.toml")
    read = from_file(Config, path, own_site=True).model_dump(mode="json", exclude_none=True)
    assert overlay(read, tomllib.loads(path.read_text())) == read


@pytest.mark.parametrize("name", ["NIPC", " Nipc "])
def test_the_profile_may_be_written_in_capitals(load, name):
    assert load(CLEAN.replace("nipc", name)) == load(CLEAN)


@pytest.mark.parametrize(
    ("line", "most", "cause"),
    [
        (lambda n: "x = " + "[" * n + "]" * n, 16, "nested deeper than the limit of 16"),
        (lambda n: "x = " + "{a=" * n + "1" + "}" * n, 16, "nested deeper than the limit of 16"),
        (lambda n: f"[{'.'.join('a' * n)}]", 16, "nested deeper than the limit of 16"),
        (lambda n: " . ".join(['"a"'] * n) + " = 1", 16, "nested deeper than the limit of 16"),
        (lambda n: "altitude_m = " + "9" * n, 100, "longer than the limit of 100 digits"),
        (lambda n: "x = 1 #".ljust(n, "["), 20_000, "longer than the limit of 20000 characters"),
    ],
)
def test_the_limits_on_nesting_numbers_and_lines(load, line, most, cause):
    with pytest.raises(SettingsError, match=r"no such key|is wrong"):
        load(CLEAN + line(most))
    for size in (most + 1, max(4400, 2 * most)):
        with pytest.raises(SettingsError, match=r"^\S+ line 7 .* the limit of [^\n]*$"):
            load(CLEAN + line(size))
    with pytest.raises(SettingsError, match=cause):
        load(CLEAN + line(most + 1))


def test_brackets_and_dots_in_text_are_not_nesting(load):
    name = "[." * 20
    assert load(f"{CLEAN}name = '''{name}''' # {name}").site.name == name
