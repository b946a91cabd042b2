"""The files and pins of a chip that one of the kernel's Industrial I/O drivers serves."""

# Plain strings and `os`: with pathlib, these reads were a third of the daemon's processor time.
# ruff: noqa: PTH115, PTH208

import os
import re
from contextlib import suppress

from safety.device import Claim

# The first two chip selects of SPI 0 are always claimed. On SPI 1, the overlay claims those in use.
SPI_PINS = {"0": (7, 8, 9, 10, 11), "1": (19, 20, 21)}
SPI_1_CHIP_SELECTS = (18, 17, 16)
I2C_PINS = (2, 3)
I2C_LINE = "dtparam=i2c_arm=on"


def bus_pins(device: str) -> list[Claim]:
    """The pins that a chip at this place takes, such as "spi0.0" or "1-0048"."""
    if spi := re.fullmatch(r"spi([01])\.(\d{1,2})", device):
        selects = SPI_1_CHIP_SELECTS[: int(spi[2]) + 1] if spi[1] == "1" else ()
        return [Claim("device", pin, "the SPI bus") for pin in (*SPI_PINS[spi[1]], *selects)]
    on_header = re.fullmatch(r"1-[0-9a-f]{4}", device)
    return [Claim("device", pin, "the I²C bus") for pin in I2C_PINS if on_header]


def spi_lines(device: str, overlay: str) -> list[str]:
    """The lines of config.txt for a chip on SPI. `overlay` has {} where its place goes."""
    if not (spi := re.fullmatch(r"spi([01])\.([012])", device)):
        return []
    bus = "dtparam=spi=on" if spi[1] == "0" else f"dtoverlay=spi1-{int(spi[2]) + 1}cs"
    return [bus, "dtoverlay=" + overlay.format(f"spi{spi[1]}-{spi[2]}")]


def folder_of(sysfs_root: str, device: str) -> str:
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


def exists(path: str) -> bool:
    return os.access(path, os.F_OK)


def text_in(path: str) -> str:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        return os.read(descriptor, 64).decode(errors="replace").strip()
    finally:
        os.close(descriptor)


def number_in(path: str) -> float:
    text = text_in(path)
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{path} holds {text[:20]!r}, not a number") from None
