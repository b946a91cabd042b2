"""Sensors that the kernel offers as files."""

import errno
import os

import pytest

from safety.readings import OverRangeError
from safety.sensors import iio
from safety.sensors.ds18b20 import Ds18b20Settings
from safety.sensors.iio import IioSettings
from safety.sensors.stillness import Stillness
from safety.sensors.thermocouple import ThermocoupleSettings
from tests.tracker.devices.support import iio_device, sample_of, settings_in
from tracker.devices.hardware import open_hardware

MAX31855 = {"in_temp_raw": 164, "in_temp_scale": 250, "in_temp_ambient_raw": 400}
PROBE = "28-0316a2794bff"
FRAME = "72 01 4b 46 7f ff 0e 10 57 "
ZEROS = "00 " * 9


def thermocouple_c(root):
    return ThermocoupleSettings(
        driver="iio-thermocouple", device="spi0.0", sysfs_root=str(root)
    ).read()


def channel(root, **changes):
    keys = {"driver": "iio", "device": "1-0048", "channel": "voltage0", "sysfs_root": str(root)}
    return iio.read_channel(IioSettings(**keys | changes), Stillness())


def probe_file(root):
    folder = root / "bus/w1/devices" / PROBE
    folder.mkdir(parents=True)
    return folder / "w1_slave"


def probe_c(root):
    return Ds18b20Settings(driver="ds18b20", device=PROBE, sysfs_root=str(root)).read()


@pytest.mark.parametrize(
    ("files", "expected_c"),
    [
        ({}, 41),
        ({"in_temp_raw": -1280, "in_temp_scale": "7.812500", "fault_oc": 0}, -10),
        ({"in_temp_raw": 0}, 0),
        ({"in_temp_ambient_raw": 0}, 41),
    ],
)
def test_a_thermocouple_is_found_by_its_parent(tmp_path, files, expected_c):
    iio_device(tmp_path, "spi0.1", 0, **MAX31855 | {"in_temp_raw": 999})
    iio_device(tmp_path, "spi0.0", 1, **MAX31855 | files)
    assert thermocouple_c(tmp_path) == expected_c


@pytest.mark.parametrize(
    ("files", "why"),
    [
        ({"in_temp_raw": 0, "in_temp_ambient_raw": 0}, "all zeros"),
        ({"fault_oc": 1}, "open circuit"),
        ({"fault_ovuv": 1}, "voltage out of range"),
        ({"in_temp_raw": ""}, "not a number"),
    ],
)
def test_thermocouple_faults(tmp_path, files, why):
    iio_device(tmp_path, "spi0.0", 0, **MAX31855 | files)
    with pytest.raises(ValueError, match=why):
        thermocouple_c(tmp_path)


@pytest.mark.parametrize("code", [errno.EINVAL, errno.EIO])
def test_a_refused_read_is_an_open_thermocouple(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    iio_device(tmp_path, "spi0.0", 0, **MAX31855)
    monkeypatch.setattr("os.read", refuse)
    with pytest.raises(ValueError, match="open or shorted"):
        thermocouple_c(tmp_path)


@pytest.mark.parametrize(
    "files",
    [
        {"in_voltage0_raw": 8000, "in_voltage0_scale": 0.125, "in_voltage_scale": 9},
        {"in_voltage0_raw": 400, "in_voltage_offset": 100, "in_voltage_scale": 2},
        {"in_voltage0_input": 1000},
    ],
)
def test_a_channel_is_scaled_by_the_kernel_and_then_by_the_settings(tmp_path, files):
    iio_device(tmp_path, "1-0048", 0, **files)
    assert channel(tmp_path, scale=0.5, offset=-20) == 480


def test_a_channel_without_a_scale_is_not_guessed_at(tmp_path):
    iio_device(tmp_path, "1-0048", 0, in_voltage0_raw=1)
    with pytest.raises(ValueError, match="no scale"):
        channel(tmp_path)


def loop_value(root, current_ma):
    iio_device(root, "1-0048", 0, in_voltage0_raw=round(current_ma * 100), in_voltage0_scale=1)
    return channel(root, current_loop={"shunt_ohm": 100, "at_4_ma": 10, "at_20_ma": 170})


@pytest.mark.parametrize(("current_ma", "value"), [(3.8, 8), (4, 10), (12, 90), (20.5, 175)])
def test_a_current_loop_in_its_measuring_band(tmp_path, current_ma, value):
    assert loop_value(tmp_path, current_ma) == pytest.approx(value)


@pytest.mark.parametrize("current_ma", [0, 3.6, 3.79, 20.51, 21])
def test_a_current_loop_outside_it(tmp_path, current_ma):
    with pytest.raises(ValueError, match="the loop carries") as fault:
        loop_value(tmp_path, current_ma)
    assert (fault.type is OverRangeError) == (current_ma > 20)


@pytest.mark.parametrize("milli_c", [23125, -10062, 85000])
def test_a_ds18b20_passes_on_what_it_reads(tmp_path, milli_c):
    probe_file(tmp_path).write_text(f"{FRAME}: crc=57 YES\n{FRAME}t={milli_c}\n")
    assert probe_c(tmp_path) == milli_c / 1000


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (f"{FRAME}: crc=00 NO\n{FRAME}t=23125\n", "CRC"),
        (f"{ZEROS}: crc=00 YES\n{ZEROS}t=0\n", "all zeros"),
        (f"{FRAME}: crc=57 YES\n{FRAME}t=23", "incomplete"),
        ("", "incomplete"),
    ],
)
def test_ds18b20_faults(tmp_path, text, why):
    probe_file(tmp_path).write_text(text)
    with pytest.raises(ValueError, match=why):
        probe_c(tmp_path)


def test_late_sensors_are_picked_up_while_another_hangs(lgpio, tmp_path):
    hanging = probe_file(tmp_path)
    os.mkfifo(hanging)
    root = {"sysfs_root": str(tmp_path)}
    sensors = {
        "coolant_temp": {"driver": "ds18b20", "device": PROBE} | root,
        "dni": {"driver": "iio", "device": "1-0049", "channel": "voltage0"} | root,
    }
    with open_hardware(settings_in(tmp_path, sensors=sensors), tmp_path) as hardware:
        sample_of(hardware.cell_temps[0], lambda sample: "check the overlay" in sample.problem)
        iio_device(tmp_path, "spi0.0", 0, **MAX31855)
        iio_device(tmp_path, "1-0049", 1, in_voltage0_input=900)
        assert sample_of(hardware.cell_temps[0]).value == 41
        assert sample_of(hardware.dni).value == 900
        assert hardware.coolant_temp.latest() is None
        with hanging.open("w"):  # Releases the read that hangs.
            hanging.unlink()
        sample_of(hardware.coolant_temp, lambda sample: "not on the 1-Wire bus" in sample.problem)
