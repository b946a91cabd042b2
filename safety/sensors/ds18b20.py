"""DS18B20 thermometers, through the kernel's 1-Wire files."""

import re
from pathlib import Path

from safety.device_settings import Ds18b20Settings

_REPORT = re.compile(r"(?P<frame>(?:\w\w ){9}): crc=\w\w (?P<crc>YES|NO)\n.*t=(?P<milli_c>-?\d+)\n")


def read_c(settings: Ds18b20Settings) -> float:
    """Blocks for the conversion, up to 750 ms."""
    name = f"the DS18B20 {settings.device}"
    try:
        text = Path(settings.sysfs_root, "bus/w1/devices", settings.device, "w1_slave").read_text()
    except FileNotFoundError:
        raise FileNotFoundError(f"{name} is not on the 1-Wire bus; check its wiring") from None
    report = _REPORT.match(text)
    if report is None:
        raise ValueError(f"{name} gave an incomplete report")
    # After a failed CRC the kernel may repeat the previous temperature.
    if report["crc"] != "YES":
        raise ValueError(f"{name} failed its CRC; check the cable and its pull-up resistor")
    if set(report["frame"].split()) == {"00"}:
        raise ValueError(f"{name} reads all zeros; check its data line for a short")
    return int(report["milli_c"]) / 1000
