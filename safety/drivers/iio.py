"""Thermocouple chips and converters, through the kernel's Industrial I/O files."""

import errno
from pathlib import Path

from safety.device_settings import CurrentLoopSettings, IioSettings, ThermocoupleSettings

# NAMUR NE43: only this band is a measurement.
LOOP_MIN_MA = 3.8
LOOP_MAX_MA = 20.5

_FAULT_FILES = {"fault_oc": "an open circuit", "fault_ovuv": "a voltage out of range"}


def read_thermocouple_c(settings: ThermocoupleSettings) -> float:
    folder = _find(settings.sysfs_root, settings.device)
    name = f"the thermocouple on {settings.device}"
    try:
        raw = _number(folder / "in_temp_raw")
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.EIO):
            raise
        raw = None
    # After the conversion, because that is what renews the MAX31856's fault flags.
    for file, meaning in _FAULT_FILES.items():
        if (folder / file).exists() and _number(folder / file):
            raise ValueError(f"{name} reports {meaning}")
    if raw is None:
        raise ValueError(f"{name} is open or shorted")
    if raw == 0 and _number(folder / "in_temp_ambient_raw") == 0:
        raise ValueError(f"{name} and its cold junction read all zeros; check the SPI wiring")
    return raw * _number(folder / "in_temp_scale") / 1000


def read_channel(settings: IioSettings) -> float:
    folder, channel = _find(settings.sysfs_root, settings.device), settings.channel
    if (processed := folder / f"in_{channel}_input").exists():
        reading = _number(processed)
    else:
        raw = _number(folder / f"in_{channel}_raw")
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


def _find(sysfs_root: str, device: str) -> Path:
    """Go by the parent, every time: the number in iio:deviceN changes when a driver reloads."""
    devices = Path(sysfs_root, "bus/iio/devices")
    for link in devices.glob("iio:device*"):
        if link.resolve().parent.name == device:
            return link
    raise FileNotFoundError(f"nothing in {devices} is on {device}; check the overlay in config.txt")


def _attribute(folder: Path, channel: str, name: str) -> float | None:
    """A chip gives an attribute for each channel, or once for all channels of a kind."""
    kind = "-".join(part.rstrip("0123456789") for part in channel.split("-"))
    for owner in (channel, kind, kind.split("-")[0]):
        if (path := folder / f"in_{owner}_{name}").exists():
            return _number(path)
    return None


def _number(path: Path) -> float:
    text = path.read_text().strip()
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{path} holds {text[:20]!r}, not a number") from None
