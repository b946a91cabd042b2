"""Any channel of a converter, through the kernel's Industrial I/O files."""

import os
import re
from contextlib import suppress
from functools import partial
from typing import Literal, Self

from pydantic import Field, model_validator

from safety.device import Claim, Ports, Timing
from safety.readings import OverRangeError, Sensor
from safety.section import Section
from safety.sensors.driver import ANY_KIND, InSysfs, Scaled, SensorDriver
from safety.sensors.iio_files import (
    I2C_LINE,
    bus_pins,
    exists,
    folder_of,
    number_in,
    spi_lines,
    text_in,
)
from safety.sensors.stillness import Stillness

# NAMUR NE43: only this band is a measurement.
LOOP_MIN_MA = 3.8
LOOP_MAX_MA = 20.5
# A chip that does not describe its counts is taken to have those of an ADS1115.
_USUAL_BITS = 15


class CurrentLoopSettings(Section):
    """A 4-20 mA transmitter, read as the voltage across a shunt."""

    shunt_ohm: float = Field(gt=0)
    """The resistor across which the loop's current is measured. Read it from the part, or measure
    it."""
    at_4_ma: float
    """The reading that 4 mA stands for. Take it from the transmitter's label."""
    at_20_ma: float
    """The reading that 20 mA stands for. Take it from the transmitter's label."""

    @model_validator(mode="after")
    def _has_a_span(self) -> Self:
        if self.at_4_ma == self.at_20_ma:
            raise ValueError(f"at_20_ma = {self.at_20_ma:g} must differ from at_4_ma")
        return self


class IioSettings(InSysfs, Scaled, SensorDriver):
    """Any IIO channel: value = reading * scale + offset, where a voltage reads in mV."""

    MEASURES = ANY_KIND
    SOURCE = ("device", "channel")
    SIGNS = ("end of its range",)
    ADVICE = "An ADS1115 channel gets the 4.096 V range only if the overlay enables that channel."

    driver: Literal["iio"]
    device: str = Field(min_length=1)
    """The chip's place on its bus, such as `"1-0048"` or `"spi0.1"`. `ls -l /sys/bus/iio/devices`
    shows it in each link."""
    channel: str = Field(pattern=r"^[a-z][a-z0-9_-]*$")
    """The input of the chip, such as `"voltage0"`, which gives millivolts. The chip's folder has a
    file `in_CHANNEL_raw` for each input."""
    current_loop: CurrentLoopSettings | None = None
    """The range of a 4-20 mA transmitter. Give it for such a sensor, in place of `scale` and
    `offset`."""

    @model_validator(mode="after")
    def _loop_is_a_voltage_with_its_own_scale(self) -> Self:
        if self.current_loop is None:
            return self
        if (self.scale, self.offset) != (1, 0):
            raise ValueError("current_loop sets the range itself; leave out scale and offset")
        if not self.channel.startswith("voltage"):
            raise ValueError(f'channel = "{self.channel}": current_loop needs a voltage channel')
        return self

    def pins(self) -> list[Claim]:
        return bus_pins(self.device)

    def config_txt(self) -> list[str]:
        """The chip is taken to be an ADS1115 at that chip's addresses, and an MCP3008 on SPI."""
        if not (i2c := re.fullmatch(r"1-00(4[89ab])", self.device)):
            return spi_lines(self.device, "mcp3008,{}-present")
        address = "" if i2c[1] == "48" else f",addr=0x{i2c[1]}"
        return [I2C_LINE, f"dtoverlay=ads1115{address},cha_enable,chb_enable,chc_enable,chd_enable"]

    def timing(self) -> Timing:
        # The lag of what is behind the converter is the owner's to give, in [limits].
        return Timing(takes_s=0.02, lag_s=0.0, shares="")

    def open(self, ports: Ports) -> Sensor:
        return ports.poll(partial(read_channel, self, Stillness()))


def read_channel(settings: IioSettings, stillness: Stillness) -> float:
    """The channel's value. `stillness` remembers its counts from one read to the next."""
    folder, channel = folder_of(settings.sysfs_root, settings.device), settings.channel
    if exists(processed := f"{folder}/in_{channel}_input"):
        reading = number_in(processed)
    else:
        offset, scale = _attribute(folder, channel, "offset"), _attribute(folder, channel, "scale")
        if scale is None:
            raise ValueError(f"{folder} gives no scale for {channel}")
        if channel.startswith("voltage"):
            raw = _conversion(folder, settings, stillness, scale)
        else:
            raw = number_in(f"{folder}/in_{channel}_raw")
        reading = (raw + (offset or 0.0)) * scale
    if settings.current_loop is not None:
        return _from_loop(reading, settings.current_loop)
    return reading * settings.scale + settings.offset


def _conversion(folder: str, settings: IioSettings, stillness: Stillness, count_mv: float) -> float:
    """A converter's count, which is fresh and within its range."""
    file, name = (
        f"in_{settings.channel}_raw",
        f"{settings.channel} of the converter {settings.device}",
    )
    raw = number_in(f"{folder}/{file}")
    if stillness.count in (None, raw):
        _read_another_channel(folder, file)
        raw = number_in(f"{folder}/{file}")
    stopped = stillness.stopped(raw)
    if span := _span_if_at_its_end(folder, settings.channel, int(raw)):
        raise (OverRangeError if raw > 0 else ValueError)(
            f"{name} is at the end of its range of {span * count_mv / 1000:.4g} V; "
            "choose a wider range in config.txt, or make the signal smaller"
        )
    if stopped:
        raise ValueError(
            f"{name} has stopped at the count {raw:.0f}; check its supply, then reboot"
        )
    return raw


def _read_another_channel(folder: str, own_file: str) -> None:
    """After a brown-out an ADS1115 converts only when the kernel changes its channel."""
    for file in sorted(os.listdir(folder)):  # noqa: PTH208
        if file != own_file and file.startswith("in_voltage") and file.endswith("_raw"):
            with suppress(OSError):  # Its faults are not those of our channel.
                text_in(f"{folder}/{file}")
                return


def _span_if_at_its_end(folder: str, channel: str, raw: int) -> int:
    """The counts from zero to full scale, if `raw` is the highest or the lowest count; else 0."""
    span = raw + 1 if raw > 0 else -raw
    if span.bit_count() != 1:
        return 0
    bits = _USUAL_BITS
    with suppress(OSError):
        # Such as "le:s12/16>>4": signed, and 12 bits with the sign.
        if kind := re.search(
            r":([su])(\d+)/", text_in(f"{folder}/scan_elements/in_{channel}_type")
        ):
            bits = int(kind[2]) - (kind[1] == "s")
    return span if span == 1 << bits else 0


def _from_loop(shunt_mv: float, loop: CurrentLoopSettings) -> float:
    current_ma = shunt_mv / loop.shunt_ohm
    if not LOOP_MIN_MA <= current_ma <= LOOP_MAX_MA:
        raise (OverRangeError if current_ma > LOOP_MAX_MA else ValueError)(
            f"the loop carries {current_ma:.2f} mA, outside {LOOP_MIN_MA} to {LOOP_MAX_MA}; "
            "check the transmitter and its wiring"
        )
    return loop.at_4_ma + (loop.at_20_ma - loop.at_4_ma) * (current_ma - 4) / 16


def _attribute(folder: str, channel: str, name: str) -> float | None:
    """A chip gives an attribute for each channel, or once for all channels of a kind."""
    kind = "-".join(part.rstrip("0123456789") for part in channel.split("-"))
    for owner in (channel, kind, kind.split("-")[0]):
        if exists(path := f"{folder}/in_{owner}_{name}"):
            return number_in(path)
    return None
