"""`sunward wiring`, and the settings file that a command takes when it is given none."""

import re
from pathlib import Path

import pytest
import tomlkit

from api.cli import common
from sim.rig import board
from sim.rig.emulator import A0
from sim.rig.gpio import _BCM_OF_BOARD
from tests.small_dish import bare_dish
from tests.support import BOARD_METER, ROOT, SHUTTER


@pytest.fixture
def wiring(sunward, tmp_path):
    def run(**tables):
        (path := tmp_path / "own.toml").write_text(tomlkit.dumps({"profile": "nipc"} | tables))
        assert sunward(f"wiring --config {path}").code == 0
        return sunward(f"wiring --json --config {path}").json

    return run


def uses(found):
    return {each["pin"]: each["use"] for each in found["pins"]}


def test_the_wiring_of_the_manual_is_that_of_the_profile(wiring):
    found = wiring()
    in_manual = re.search(r"\[all\](.*?)```", (ROOT / "docs/install.md").read_text(), re.S)[1]
    assert found["config_txt"] == in_manual.split()
    assert list(uses(found)) == [pin for pin in range(2, 28) if pin != 4]
    assert all(_BCM_OF_BOARD[each["header_pin"]] == each["pin"] for each in found["pins"])
    assert (uses(found)[9], uses(found)[5]) == ("MISO of the SPI bus", "outputs.pump.pin")


def test_a_boot_runs_the_cooling_closes_the_shutter_and_drives_no_other_pin(wiring):
    outputs = {"pump": {"active": "low"}, "fan": False, "alarm": {"pin": 6, "active": "low"}}
    lines = wiring(**SHUTTER | {"outputs": outputs | SHUTTER["outputs"]})["config_txt"]
    assert [line for line in lines if line.startswith("gpio")] == ["gpio=6=op,dh", "gpio=4,5=op,dl"]


def test_each_chip_brings_its_lines_once(wiring):
    table = bare_dish(False)
    table["azimuth"]["encoder"] = {"driver": "as5600"}
    table["elevation"]["encoder"] = {"driver": "as5600", "i2c_bus": 3, "sda_pin": 7, "scl_pin": 8}
    table["azimuth"]["drive"] = {"step_pin": 9, "dir_pin": 10}
    table["elevation"]["drive"] = {"step_pin": 23, "dir_pin": 24}
    table["sensors"] |= {
        "cell_temp": [{"driver": "iio-thermocouple", "device": "spi1.0"}],
        "coolant_temp": {"driver": "ds18b20", "device": "28-000000000001", "gpiopin": 11},
        "dni": {"driver": "iio", "device": "spi1.1", "channel": "voltage0"},
        "power": {"driver": "iio", "device": "1-004a", "channel": "voltage0"},
    }
    table |= {"switches": {}, "outputs": {"pump": {"pin": 5}}}
    del table["buses"]
    assert wiring(**table)["config_txt"] == [
        "gpio=5=op,dh",
        "dtparam=i2c_arm=on",
        "dtoverlay=i2c-gpio,bus=3,i2c_gpio_sda=7,i2c_gpio_scl=8",
        "dtoverlay=spi1-2cs",
        "dtoverlay=maxtherm,spi1-0,max31856,type_k",
        "dtoverlay=w1-gpio,gpiopin=11",
        "dtoverlay=mcp3008,spi1-1-present",
        "dtoverlay=ads1115,addr=0x4a,cha_enable,chb_enable,chc_enable,chd_enable",
    ]


def test_two_drivers_may_share_their_enable_pin(wiring):
    found = uses(wiring(elevation={"drive": {"enable_pin": 22}}))
    assert found[22] == "azimuth.drive.enable_pin and elevation.drive.enable_pin"
    assert 25 not in found


def test_the_pins_of_the_board_are_those_on_which_its_firmware_is_tested(wiring):
    found = wiring(**BOARD_METER, switches={"estop": {"pin": 16}})
    numbers = {
        each["use"]: int(each["pin"][1:]) + A0 * each["pin"].startswith("A")
        for each in found["board_pins"]
    }
    assert numbers == {
        **{f"STEP of the {name} driver": pin for name, pin in board.STEP_PINS.items()},
        **{f"DIR of the {name} driver": pin for name, pin in board.DIR_PINS.items()},
        **{f"switches.{k}": pin for k, pin in board.SWITCH_PINS.items() if "home" not in k},
        "ENABLE of both drivers": board.ENABLE_PIN,
        "outputs.heartbeat": board.HOLD_PIN,
        "sensors.flow": board.FLOW_PIN,
    }
    assert not {12, 16, 17, 18} & set(uses(found))


def test_with_no_config_the_file_here_comes_before_the_installed_one(
    sunward, tmp_path, monkeypatch
):
    here, installed = tmp_path / "sunward.toml", tmp_path / "installed.toml"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(common, "USUAL_FILES", (Path(here.name), installed))
    result = sunward("wiring")
    assert (result.code, "sunward init" in result.err) == (2, True)
    for path, pin in ((installed, 4), (here, 5)):
        path.write_text(f'profile = "dish"\noutputs.pump.pin = {pin}')
        result = sunward("wiring --json")
        assert uses(result.json)[pin] == "outputs.pump.pin"
        assert result.err == f"Using the settings in {path}.\n"
    # This command had a meaning without the option, and keeps it.
    assert sunward("receiver --json").json["profile"] == "nipc"
