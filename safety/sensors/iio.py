"""Thermocouple chips and converters, through the kernel's Industrial I/O files."""

# Plain strings and `os`: with pathlib, these reads were a third of the daemon's processor time.
# ruff: noqa: PTH115, PTH208

import errno
import os
import re
from contextlib import suppress

from safety.device_settings import CurrentLoopSettings, IioSettings, ThermocoupleSettings
from safety.readings import OverRangeError
from safety.sensors.stillness import Stillness

# NAMUR NE43: only this band is a measurement.
LOOP_MIN_MA = 3.8
LOOP_MAX_MA = 20.5

_FAULT_FILES = {"fault_oc": "an open circuit", "fault_ovuv": "a voltage out of range"}
# A chip that does not describe its counts is taken to have those of an ADS1115.
_USUAL_BITS = 15


def read_thermocouple_c(settings: ThermocoupleSettings) -> float:
    folder = _find(settings.sysfs_root, settings.device)
    name = f"the thermocouple on {settings.device}"
    try:
        raw = _number(f"{folder}/in_temp_raw")
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.EIO):
            raise
        raw = None
    # After the conversion, because that is what renews the MAX31856's fault flags.
    for file, meaning in _FAULT_FILES.items():
        if _exists(path := f"{folder}/{file}") and _number(path):
            raise ValueError(f"{name} reports {meaning}")
    if raw is None:
        raise ValueError(f"{name} is open or shorted")
    if raw == 0 and _number(f"{folder}/in_temp_ambient_raw") == 0:
        raise ValueError(
            f"{name} and its cold junction read all zeros; check the SPI wiring and the "
            "chip's supply, then reboot"
        )
    return raw * _number(f"{folder}/in_temp_scale") / 1000


def mains_filter_hz(settings: ThermocoupleSettings) -> float | None:
    """The mains frequency that a MAX31856 filters out; None for a chip that does not say."""
    with suppress(OSError, ValueError):
        folder = _find(settings.sysfs_root, settings.device)
        return _number(f"{folder}/in_temp_filter_notch_center_frequency")
    return None


def read_channel(settings: IioSettings, stillness: Stillness | None = None) -> float:
    """`stillness` remembers the channel's counts from one read to the next."""
    folder, channel = _find(settings.sysfs_root, settings.device), settings.channel
    if _exists(processed := f"{folder}/in_{channel}_input"):
        reading = _number(processed)
    else:
        offset, scale = _attribute(folder, channel, "offset"), _attribute(folder, channel, "scale")
        if scale is None:
            raise ValueError(f"{folder} gives no scale for {channel}")
        if channel.startswith("voltage"):
            raw = _conversion(folder, settings, stillness or Stillness(), scale)
        else:
            raw = _number(f"{folder}/in_{channel}_raw")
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
    raw = _number(f"{folder}/{file}")
    if stillness.count in (None, raw):
        _read_another_channel(folder, file)
        raw = _number(f"{folder}/{file}")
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
    for file in sorted(os.listdir(folder)):
        if file != own_file and file.startswith("in_voltage") and file.endswith("_raw"):
            with suppress(OSError):  # Its faults are not those of our channel.
                _text(f"{folder}/{file}")
                return


def _span_if_at_its_end(folder: str, channel: str, raw: int) -> int:
    """The counts from zero to full scale, if `raw` is the highest or the lowest count; else 0."""
    span = raw + 1 if raw > 0 else -raw
    if span.bit_count() != 1:
        return 0
    bits = _USUAL_BITS
    with suppress(OSError):
        # Such as "le:s12/16>>4": signed, and 12 bits with the sign.
        if kind := re.search(r":([su])(\d+)/", _text(f"{folder}/scan_elements/in_{channel}_type")):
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


def _find(sysfs_root: str, device: str) -> str:
    """Go by the parent, every time: the number in iio:deviceN changes when a driver reloads."""
    devices = f"{sysfs_root}/bus/iio/devices"
    with suppress(FileNotFoundError):
        for name in os.listdir(devices):
            link = f"{devices}/{name}"
            with suppress(OSError):  # Another device may be going away.
                if name.startswith("iio:device") and f"/{device}/{name}" in os.readlink(link):
                    return link
    raise FileNotFoundError(
        f"nothing in {devices} is on {device}; check the overlay in "
        "config.txt and the wiring, then reboot"
    )


def _attribute(folder: str, channel: str, name: str) -> float | None:
    """A chip gives an attribute for each channel, or once for all channels of a kind."""
    kind = "-".join(part.rstrip("0123456789") for part in channel.split("-"))
    for owner in (channel, kind, kind.split("-")[0]):
        if _exists(path := f"{folder}/in_{owner}_{name}"):
            return _number(path)
    return None


def _exists(path: str) -> bool:
    return os.access(path, os.F_OK)


def _text(path: str) -> str:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        return os.read(descriptor, 64).decode(errors="replace").strip()
    finally:
        os.close(descriptor)


def _number(path: str) -> float:
    text = _text(path)
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{path} holds {text[:20]!r}, not a number") from None
