"""The AS5600's driver, with the real smbus2 over a stand-in for the kernel's I²C calls."""

import errno
import os

import pytest
from smbus2 import smbus2

from stepper.encoders.as5600 import As5600Settings
from tests.support import settings_with
from tracker.settings.errors import SettingsError

AS5600 = {"driver": "as5600"}


@pytest.fixture
def read(monkeypatch):
    def read(registers, opening=None, **keys):
        def open_bus(bus, number):
            if opening:
                raise OSError(opening, os.strerror(opening))
            bus.fd = os.open(os.devnull, os.O_RDONLY)

        def ioctl(_, request, argument):
            if request == smbus2.I2C_SLAVE:
                assert argument == 0x36
            elif registers is None:
                raise OSError(errno.EREMOTEIO, "Remote I/O error")
            elif argument.size == smbus2.I2C_SMBUS_BYTE_DATA:
                argument.data.contents.byte = registers[argument.command]
            else:
                block = argument.data.contents.block
                for at in range(block[0]):
                    block[at + 1] = registers[argument.command + at]

        monkeypatch.setattr(smbus2.SMBus, "open", open_bus)
        monkeypatch.setattr(smbus2, "ioctl", ioctl)
        return As5600Settings(**AS5600, **keys).read()

    return read


def chip(status=0x20, high=0x04, low=0x80):
    # A range that was burnt into the chip changes ANGLE, at 0x0E, and not RAW ANGLE.
    return {0x0B: status, 0x0C: high, 0x0D: low, 0x0E: 0, 0x0F: 0}


def test_it_reads_the_raw_angle_whatever_the_unused_bits_of_the_status(read):
    assert read(chip()) == read(chip(status=0x67)) == 101.25
    assert read(chip(), reversed=True, zero_deg=8.75) == 250


@pytest.mark.parametrize(
    ("registers", "opening", "words"),
    [
        (chip(0x10), None, "has no magnet"),
        (chip(0x30), None, "magnet too weak"),
        (chip(0x28), None, "magnet too strong"),
        (chip(high=0xFF), None, "damaged answer"),
        (None, None, "does not answer"),
        (None, errno.ENOENT, "/dev/i2c-1 is missing"),
        (None, errno.EACCES, "group i2c"),
    ],
)
def test_each_fault_is_named(read, registers, opening, words):
    with pytest.raises((ValueError, OSError), match=words):
        read(registers, opening)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "reads the very same value"),
        ({"i2c_bus": 3, "sda_pin": 4}, "both sda_pin and scl_pin"),
        ({"sda_pin": 4, "scl_pin": 20}, "has fixed pins"),
        ({"i2c_bus": 3, "sda_pin": 4, "scl_pin": 20}, "that pin is also"),
        ({"i2c_bus": 3, "multi_turn": True}, "counts no turns"),
    ],
)
def test_a_second_one_needs_a_bus_of_its_own(keys, words):
    with pytest.raises(SettingsError, match=words):
        settings_with(azimuth={"encoder": AS5600}, elevation={"encoder": AS5600 | keys})
