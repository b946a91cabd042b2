"""Settings that cannot work are refused, and those in the manual are accepted."""

import re
import tomllib
from pathlib import Path

import pytest

from tests.tracker.devices.support import settings_in
from tracker.devices.hardware import open_hardware

AMT21 = {"driver": "amt21", "bus": "encoders"}
ENCODER = {"driver": "modbus", "bus": "weather", "address": 9, "counts_per_turn": 4096}
MODBUS = {"driver": "modbus", "bus": "weather", "address": 9, "register_address": 0}
IIO = {"driver": "iio", "device": "1-0049", "channel": "voltage0"}
LOOP = {"shunt_ohm": 150, "at_4_ma": 0, "at_20_ma": 100}
MANUAL = (Path(__file__).parents[3] / "docs/devices.md").read_text()


@pytest.mark.parametrize(
    ("sensors", "why"),
    [
        ({"flow": {"driver": "iio-thermocouple", "device": "spi0.0"}}, "expected tags"),
        ({"cell_temp": [{"driver": "pulse", "pin": 4, "per_hz": 1}]}, "expected tags"),
        ({"wind": {"driver": "flow-switch", "pin": 4, "flow_l_min": 1}}, "expected tags"),
        ({"dni": {"driver": "pulse", "pin": 4, "per_hz": 1}}, "expected tags"),
        ({"coolant_temp": {"driver": "ds18b20", "device": "spi0.0"}}, "pattern"),
        ({"flow": MODBUS | {"scale": 0}}, "scale = 0"),
        ({"flow": MODBUS | {"fault_values": [65536]}}, "allows -32768 to 65535"),
        ({"flow": MODBUS | {"type": "f32", "register_address": 65535}}, "no room"),
        ({"flow": IIO | {"current_loop": LOOP, "scale": 2}}, "leave out scale"),
        ({"flow": IIO | {"current_loop": LOOP, "channel": "temp"}}, "voltage channel"),
        ({"flow": IIO | {"current_loop": LOOP | {"at_20_ma": 0}}}, "must differ"),
    ],
)
def test_nonsense_sensors(tmp_path, sensors, why):
    with pytest.raises(ValueError, match=why):
        settings_in(tmp_path, sensors=sensors)


@pytest.mark.parametrize(
    ("encoder", "why"),
    [
        (AMT21 | {"multi_turn": True}, "forgets its turn count"),
        (AMT21 | {"turns_per_axis_turn": 18.1}, "repeat every"),
        (ENCODER | {"turns": 24}, "needs multi_turn"),
        (ENCODER | {"multi_turn": True, "turns": 17, "type": "u16"}, "cannot hold"),
    ],
)
def test_nonsense_encoders(tmp_path, encoder, why):
    with pytest.raises(ValueError, match=why):
        settings_in(tmp_path, azimuth={"encoder": encoder})


@pytest.mark.parametrize(
    ("encoder", "period_deg"),
    [
        (AMT21, 360),
        (AMT21 | {"turns_per_axis_turn": 18}, 20),
        (ENCODER, 360),
        (ENCODER | {"multi_turn": True}, None),
        (ENCODER | {"multi_turn": True, "turns": 100, "turns_per_axis_turn": 60}, 600),
    ],
)
def test_encoder_periods(tmp_path, encoder, period_deg):
    settings = settings_in(tmp_path, azimuth={"encoder": encoder})
    assert settings.azimuth.encoder.period_deg == period_deg


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        (
            {"sensors": {"cell_temp": [MODBUS | {"bus": "encoders"}]}},
            r"temp\[1\].*a bus of its own",
        ),
        ({"azimuth": {"encoder": AMT21 | {"address": 0x58}}}, "very same value"),
        ({"sensors": {"cell_temp": [MODBUS, MODBUS]}}, r"cell_temp\[2\].*very same value"),
    ],
)
def test_devices_that_cannot_share_a_bus(lgpio, tmp_path, changes, why):
    with pytest.raises(ValueError, match=why):
        open_hardware(settings_in(tmp_path, **changes), tmp_path).__enter__()


def test_two_buses_cannot_share_a_port(lgpio, tmp_path):
    buses = {"weather": {"port": str(tmp_path / "encoders"), "baud": 9600}}
    with pytest.raises(ValueError, match="also the port of"):
        open_hardware(settings_in(tmp_path, buses=buses), tmp_path).__enter__()


@pytest.mark.parametrize("example", re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL))
def test_the_manuals_examples_are_valid(tmp_path, example):
    assert settings_in(tmp_path, **tomllib.loads(example)) != settings_in(tmp_path)
