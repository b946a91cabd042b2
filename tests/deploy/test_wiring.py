"""The wiring diagram, as a reader sees it, against the profile."""

import re
from pathlib import Path
from xml.etree import ElementTree

from api.config.tables import Config
from sim.rig.gpio import _BCM_OF_BOARD
from tracker.settings.file import from_table

DOCS = Path(__file__).parents[2] / "docs"
NIPC = from_table(Config, {"profile": "nipc"})
# Fixed by the Pi.
CHIP_SELECTS = {"spi0.0": 8, "spi0.1": 7}
BUS_PINS = {"SCLK": 11, "MISO": 9, "MOSI": 10, "SDA": 2, "SCL": 3}


def wires():
    """Each wire's name, with its BCM number and its place on the header."""
    for group in ElementTree.parse(DOCS / "images/wiring.svg").iterfind(".//{*}g"):
        name, end, *_ = (text.text for text in group.iterfind("{*}text"))
        if pin := re.fullmatch(r"BCM (\d+) \((\d+)\)", end):
            yield name, int(pin[1]), int(pin[2])


def test_the_diagram_has_the_profiles_pins():
    sensors = NIPC.sensors
    pins = {name: device.pin for name, device in (*NIPC.switches, *NIPC.outputs) if device}
    pins |= {name: sensor.pin for name, sensor in sensors if hasattr(sensor, "pin")}
    for name, drive in (("azimuth", NIPC.azimuth.drive), ("elevation", NIPC.elevation.drive)):
        pins[f"{name} STEP"] = drive.step_pin
        pins[f"{name} DIR"] = drive.dir_pin
        pins[f"{name} ENA"] = drive.enable_pin
    pins["cell_temp CS"] = CHIP_SELECTS[sensors.cell_temp[0].device]
    pins["coolant_temp CS"] = CHIP_SELECTS[sensors.coolant_temp.device]
    assert {quadrant.device for _, quadrant in sensors.sun} == {"1-0048"}
    assert sorted((name, bcm) for name, bcm, _ in wires()) == sorted((pins | BUS_PINS).items())


def test_each_pin_is_used_once_and_has_its_true_place_on_the_header():
    assert sorted(bcm for _, bcm, _ in wires()) == sorted(set(_BCM_OF_BOARD.values()) - {4})
    assert all(_BCM_OF_BOARD[place] == bcm for _, bcm, place in wires())


def test_the_boot_settings_run_the_pump_and_the_fan():
    line = f" gpio={NIPC.outputs.pump.pin},{NIPC.outputs.fan.pin}=op,dh\n"
    assert line in (DOCS / "install.md").read_text()
    assert NIPC.outputs.pump.active == NIPC.outputs.fan.active == "high"
