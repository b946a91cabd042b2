"""Thermocouple chips and converters, through the kernel's Industrial I/O files."""

# Plain strings and `os`: with pathlib, these reads were a third of the daemon's processor time.
# ruff: noqa: PTH115, PTH208

import errno
import os
from contextlib import suppress

from safety.device_settings import CurrentLoopSettings, IioSettings, ThermocoupleSettings

# NAMUR NE43: only this band is a measurement.
LOOP_MIN_MA = 3.8
LOOP_MAX_MA = 20.5

_FAULT_FILES = {"fault_oc": "an open circuit", "fault_ovuv": "a voltage out of range"}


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
        raise ValueError(f"{name} and its cold junction read all zeros; check the SPI wiring")
    return raw * _number(f"{folder}/in_temp_scale") / 1000


def read_channel(settings: IioSettings) -> float:
    folder, channel = _find(settings.sysfs_root, settings.device), settings.channel
    if _exists(processed := f"{folder}/in_{channel}_input"):
        reading = _number(processed)
    else:
        raw = _number(f"{folder}/in_{channel}_raw")
        offset, scale = _attribute(folder, channel, "offset"), _attribute(folder, channel, "scale")
        if scale is None:
            raise ValueError(f"{folder} gives no scale for {channel}")
        reading = (raw + (offset or 0.0)) * scale
    if settings.current_loop is not None:
        return _from_loop(reading, settings.current_loop)
    return reading * settings.scale + settings.offset


def _from_loop(shunt_mv: float, loop: CurrentLoopSettings) -> float:
    current_ma = shunt_mv / loop.shunt_ohm
    if not LOOP_MIN_MA <= current_ma <= LOOP_MAX_MA:
        raise ValueError(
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
    raise FileNotFoundError(f"nothing in {devices} is on {device}; check the overlay in config.txt")


def _attribute(folder: str, channel: str, name: str) -> float | None:
    """A chip gives an attribute for each channel, or once for all channels of a kind."""
    kind = "-".join(part.rstrip("0123456789") for part in channel.split("-"))
    for owner in (channel, kind, kind.split("-")[0]):
        if _exists(path := f"{folder}/in_{owner}_{name}"):
            return _number(path)
    return None


def _exists(path: str) -> bool:
    return os.access(path, os.F_OK)


def _number(path: str) -> float:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        text = os.read(descriptor, 64).decode(errors="replace").strip()
    finally:
        os.close(descriptor)
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{path} holds {text[:20]!r}, not a number") from None
