"""`sunward init` with its questions, and coordinates as people type them."""

import builtins
import shlex

import pytest

from api.config.tables import Config
from tests.small_dish import bare_dish
from tracker.settings.file import from_file, from_table

# By a part of the question. Every other question is answered with Enter.
SMALL_DISH = {
    "Latitude": "37°23'24\"N",
    "Longitude": "5,99 W",
    "A name": "Roof dish",
    "time zone": "Europe/Madrid",
    "area of the mirror": "1,6 m²",
    "from the mirror to the cells": "90 cm",
    "side of the square": "60mm",
    "efficiency": "31%",
    "highest temperature": "110 °C",
    "mass of the": "400 g",
    "metal": "Copper",
    "flow of water": "4",
    "block to the water": "90",
    "radiator to the air": "100",
    "sensor on the block": "ds",
    "block's DS18B20": "28-000000000001",
    "water's DS18B20": "28-000000000002",
    "encoders on": "modbus",
    "each litre": "450",
    "lowest azimuth": "60",
    "lowest elevation": "5",
    "highest elevation": "88°",
    "set on the azimuth driver": "8",
    "one turn of the azimuth axis": "620:1",
    "top speed of the azimuth": "0.5",
    "counts in one turn of the azimuth": "4096",
    "a shutter": "y",
    "takes to close": "0.5",
    "stand the beam": "60",
    "Is there a heartbeat": "yes",
    "hottest air": "25 °C",
    "light guide": "1.2",
    "resistance under": "1e-5",
}
EVENED = {"site": {"air_max_c": 25}, "plant": {"peak_to_mean": 1.2, "stack_m2_k_w": 1e-5}}


@pytest.fixture
def config(tmp_path):
    return tmp_path / "etc/sunward.toml"


@pytest.fixture
def init(sunward, config, monkeypatch):
    """`first` holds answers that are tried once, before the right ones."""

    def run(answers, first=None, options="--profile custom"):
        first, asked = dict(first or {}), []

        def answer(question):
            asked.append(question)
            assert asked.count(question) < 3, question
            given = next((first.pop(part) for part in list(first) if part in question), None)
            if given is EOFError:
                raise EOFError
            right = next((text for part, text in answers.items() if part in question), "")
            return right if given is None else given

        monkeypatch.setattr(builtins, "input", answer)
        return sunward(f"init --config {config} {options}")

    return run


def is_the_small_dish(config):
    expected = from_table(Config, bare_dish(recovery={"enabled": True}, **EVENED))
    return from_file(Config, config, own_site=True) == expected


def test_the_answers_give_settings_that_pass_check(init, config, sunward):
    assert init(SMALL_DISH).code == 0
    assert is_the_small_dish(config)
    assert sunward(f"check --config {config}").code == 0
    assert list(config.parent.iterdir()) == [config]


def test_a_plant_that_is_too_slow_is_written_down_with_what_to_change(init, config):
    result = init(SMALL_DISH | {"a shutter": "no"})
    assert result.code == 1
    assert "- Fit a shutter" in result.out
    assert "plant.mirror_area_m2 = " in result.out
    assert from_file(Config, config).plant.block_kg == 0.4


def test_every_part_at_once_still_gives_a_file_that_loads(init, config):
    other = {"sensor on the block": "thermocouple", "encoders on": "amt21", "Is there": "y"}
    other |= {"water that comes in": "ds18b20", "Are there": "y"}
    other |= {"The flow sensor": "switch", "wind speed": "0.67", "A name": 'Jo\'s "dish" \\ ä'}
    result = init(other | {part: text for part, text in SMALL_DISH.items() if part not in other})
    settings = from_file(Config, config)
    assert "No pin is left for sensors.wind" in result.out
    assert (settings.site.name, settings.elevation.encoder.address) == (other["A name"], 0x58)
    assert settings.sensors.sun
    assert settings.switches.elevation_max


def test_each_wrong_answer_is_explained_and_asked_again(init, config):
    wrong = {
        "Latitude": ("37.39 W", "the two may be swapped"),
        "Longitude": ("186", "allowed: -180 to 180"),
        "A name": ("dish\x1b[D", "cannot be stored"),
        "time zone": ("Madrid", "not an IANA time zone"),
        "area of the mirror": ("", "needs an answer"),
        "from the mirror to the cells": ("3 ft", "may be followed by: m or cm or mm"),
        "side of the square": ("0.6", "too wide for a focal distance of 0.9 m"),
        "efficiency": ("31", "at most 0.6"),
        "highest temperature": ("nan", "'nan' is not a number"),
        "mass of the": ("1,200", "Write 1200 or 1.200"),
        "metal": ("brass", "not one of these: copper, aluminium"),
        "flow of water": ("9" * 400, "flow_l_min = Infinity is wrong"),
        "block's DS18B20": ("0316a2794bff", "not a name like 28-"),
        "water's DS18B20": ("28-000000000001", "is the sensor on the block"),
        "each litre": ("0", "allowed: 0.01 to"),
        "pin of the flow sensor": ("4", "a pin of the 1-Wire bus"),
        "highest azimuth": ("70", "allowed: 80 to 720"),
        "set on the azimuth driver": ("2.5", "a whole number"),
        "STEP pin of the azimuth": ("40", "at most 27"),
        "DIR pin of the azimuth": ("17", "also azimuth.drive.step_pin"),
        "address of the elevation": ("1", "the azimuth encoder's address"),
        "a shutter": ("maybe", "not one of these: yes, no"),
    }
    result = init(SMALL_DISH, {part: text for part, (text, _) in wrong.items()})
    assert [words for _, words in wrong.values() if words not in result.out] == []
    assert is_the_small_dish(config)


def test_answers_outlive_an_interruption(init, config):
    result = init(SMALL_DISH, {"Is there an emergency": EOFError})
    assert (result.code, config.exists()) == (2, False)
    assert "Your answers are kept" in result.err
    assert init(dict(list(SMALL_DISH.items())[-4:])).code == 0
    assert is_the_small_dish(config)


def test_at_a_keyboard_the_own_plant_is_the_default(init, config, monkeypatch):
    monkeypatch.setattr("api.cli.init._at_keyboard", lambda: True)
    assert init(SMALL_DISH, options="").code == 0
    assert is_the_small_dish(config)


def test_with_a_site_it_asks_nothing_and_says_whose_figures_these_are(init, config):
    result = init({}, {"": EOFError}, "--lat 36.1N --lon 115,2W")
    assert "those of the nipc plant" in result.out
    assert from_file(Config, config).site.label == "36.1° N, 115.2° W"


@pytest.mark.parametrize(
    ("typed", "latitude_deg"),
    [
        ("36.1N", 36.1),
        ("s 33.9", -33.9),
        ("48,137", 48.137),
        ("\u221233,9°", -33.9),
        ("51°40'12\"", 51.67),
        ("51º 40\u2032 12\u2033 S", -51.67),
        ("51°40'12''N", 51.67),
        ("51 40.2 north", 51.67),
        ("-0:30:00", -0.5),
        ("51d40m12s", 51.67),
        ("51d40m12sS", -51.67),
        ("12 degrees", 12),
    ],
)
def test_a_coordinate_is_read_as_it_was_meant(sunward, typed, latitude_deg):
    rest = "--lon 0 --time 2027-03-01T10:00Z --json"
    as_typed = sunward(f"sun --lat={shlex.quote(typed)} {rest}").json
    assert as_typed == sunward(f"sun --lat={latitude_deg} {rest}").json


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--lat 36E --lon 1", "has E where N or S belongs"),
        ("--lat -36S --lon 1", "both a minus sign and a letter"),
        ("--lat 1 --lon 6O", "east in some languages"),
        ("--lat 51°60 --lon 1", "60 or more"),
        ("--lat '36.1, -115.2' --lon 1", "is not one coordinate"),
        ("--lat '36.1 15' --lon 1", "is not one coordinate"),
        ("--lat N36S --lon 1", "is not one coordinate"),
        ("--lat '' --lon 1", "Write it like 36.1"),
        ("--lat 91N --lon 1", "allowed: -90 to 90"),
    ],
)
def test_a_coordinate_that_is_in_doubt_is_refused(sunward, options, words):
    result = sunward(f"sun {options}")
    assert result.code == 2
    assert words in result.err


def test_a_script_that_does_not_know_the_last_questions_still_gets_its_file(init, config):
    result = init(SMALL_DISH, {"hottest air": EOFError})
    assert (result.code, "Too hot even with the pump on" in result.out) == (1, True)
    assert from_file(Config, config) == from_table(Config, bare_dish(recovery={"enabled": True}))
