"""Settings for hardware that is not the profile's: defaults, taken pins and slips."""

import re

import pytest

from tests.small_dish import small_dish
from tests.support import Story, settings_with, site
from tracker.settings.errors import SettingsError
from tracker.settings.keys import leaves
from tracker.settings.mistakes import likely_mistakes


def ds18b20(number=0, **keys):
    return {"driver": "ds18b20", "device": f"28-00000000000{number}", **keys}


def alarm(pin, **tables):
    return {"outputs": {"alarm": {"pin": pin}}, **tables}


@pytest.mark.parametrize(
    ("tables", "key", "value"),
    [
        ({"elevation": {"max_deg": 88}}, "tracking.stow_elevation_deg", 88),
        ({"elevation": {"max_deg": 91}}, "tracking.stow_elevation_deg", 90),
        ({"receiver": {"dark_deg": 12.5}}, "tracking.off_sun_deg", 13),
        ({"limits": {"wind_stow_m_s": 8}}, "limits.wind_calm_m_s", 6),
        ({"receiver": {"damage_c": 78}}, "limits.cell_trip_c", 75),
        ({"receiver": {"damage_c": 60, "working_c": 40}}, "limits.coolant_trip_c", 50),
        ({"sensors": {"cell_temp": [*map(ds18b20, range(6))]}}, "limits.temp_age_max_s", 11.0),
    ],
)
def test_a_default_gives_way_to_what_the_user_set(tables, key, value):
    assert dict(leaves(settings_with(**tables)))[key] == value


def test_a_value_that_the_user_set_is_never_moved():
    with pytest.raises(SettingsError, match="stow_elevation_deg = 90 must be within"):
        settings_with(elevation={"max_deg": 88}, tracking={"stow_elevation_deg": 90})
    with pytest.raises(SettingsError, match="tracking = 3 is wrong"):
        settings_with(elevation={"max_deg": 88}, tracking=3)


def test_a_short_travel_stows_at_its_top_and_many_slow_probes_do_not_go_stale():
    probes = {"cell_temp": [*map(ds18b20, range(6))]}
    story = Story.tracking(elevation={"max_deg": 80}, sensors=probes)
    story.command("stow")
    story.reach("stowed")
    assert (story.axes_deg[1], story.tripped) == (pytest.approx(79, abs=0.2), [])


@pytest.mark.parametrize(
    ("tables", "bus"),
    [
        (alarm(9), "SPI"),
        (alarm(7), "SPI"),
        (alarm(3), "I²C"),
        (alarm(4, sensors={"coolant_temp": ds18b20()}), "1-Wire"),
        ({"sensors": {"coolant_temp": ds18b20(gpiopin=17)}}, "1-Wire"),
        ({"sensors": {"coolant_temp": {"device": "spi1.0"}}}, "SPI"),
        ({"buses": {"weather": {"port": "/dev/serial0"}}}, "serial port"),
    ],
)
def test_the_pins_of_a_bus_in_use_are_taken(tables, bus):
    with pytest.raises(SettingsError, match=f"that pin is also a pin of .*{bus}.* which .* uses"):
        settings_with(**tables)


def test_the_pins_of_a_bus_that_is_not_in_use_are_free_and_only_those_are_offered():
    assert settings_with("dish", **alarm(9)).outputs.alarm.pin == 9
    assert settings_with(**alarm(3, sensors={"sun": False})).outputs.alarm.pin == 3
    moved = alarm(4, sensors={"coolant_temp": ds18b20(gpiopin=2), "sun": False})
    assert settings_with(**moved).outputs.alarm.pin == 4
    with pytest.raises(SettingsError, match=r"unused pins are 4$"):
        settings_with(**alarm(17))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"site": site(52, 0), "azimuth": {"min_deg": -60, "max_deg": 60}}, "in the south"),
        ({"site": site(-34, 0)}, "in the north"),
        ({"site": site(36, 115) | {"time_zone": "America/Los_Angeles"}}, "did you mean -115?"),
        ({"site": {"time_zone": "Asia/Tokyo"}}, "Check both."),
        ({"buses": {"encoders": {"port": "/dev/ttyUSB0"}}}, "/dev/serial/by-id"),
        ({"tracking": {"park_azimuth_deg": 0}}, "outside the azimuth travel"),
        ({"sensors": {"flow": {"per_hz": 4.8}}}, "the right value is 0.208"),
    ],
)
def test_a_likely_slip_gets_one_warning(tables, words):
    (warning,) = likely_mistakes(settings_with(**small_dish(**tables)))
    assert re.search(re.escape(words), warning)


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"site": site(39.5, 76) | {"time_zone": "Asia/Shanghai"}},
        {"site": site(1.9, -157.4) | {"time_zone": "Pacific/Kiritimati"}},
        {"site": site(36, 140) | {"time_zone": "UTC"}},
        {"site": site(3, 0), "azimuth": {"min_deg": -100, "max_deg": 100}},
        {"tracking": {"park_azimuth_deg": -90}},
    ],
)
def test_what_is_odd_but_right_gets_none(tables):
    assert likely_mistakes(settings_with(**small_dish(**tables))) == []
