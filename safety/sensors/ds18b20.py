"""DS18B20 thermometers, through the kernel's 1-Wire files."""

import re
from pathlib import Path
from typing import Literal

from pydantic import Field

from safety.device import Claim, Ports, Timing
from safety.readings import Sensor
from safety.section import Pin
from safety.sensors.driver import InSysfs, SensorDriver

# Where `dtoverlay=w1-gpio` puts the 1-Wire bus.
W1_PIN = 4
BUS = "the 1-Wire bus"

_REPORT = re.compile(r"(?P<frame>(?:\w\w ){9}): crc=\w\w (?P<crc>YES|NO)\n.*t=(?P<milli_c>-?\d+)\n")


class Ds18b20Settings(InSysfs, SensorDriver):
    MEASURES = ("temperature",)
    SOURCE = ("device",)
    SIGNS = ("not on the 1-Wire bus",)
    ADVICE = "A DS18B20 needs the line dtoverlay=w1-gpio in config.txt, and then a reboot."

    driver: Literal["ds18b20"]
    device: str = Field(pattern=r"^28-[0-9a-f]{12}$")
    """The probe's name, such as `"28-0316a2794bff"`. `ls /sys/bus/w1/devices` lists the names."""
    gpiopin: Pin = W1_PIN
    """The pin of the 1-Wire bus, which Sunward keeps free of other devices. Copy it from the line
    `dtoverlay=w1-gpio` in `config.txt`, if that names one."""

    def pins(self) -> list[Claim]:
        return [Claim("device", self.gpiopin, BUS)]

    def config_txt(self) -> list[str]:
        return [
            "dtoverlay=w1-gpio" + ("" if self.gpiopin == W1_PIN else f",gpiopin={self.gpiopin}")
        ]

    def timing(self) -> Timing:
        # The lag is assumed, for a probe in its steel sleeve.
        return Timing(takes_s=0.75, lag_s=5.0, shares=BUS)

    def open(self, ports: Ports) -> Sensor:
        return ports.poll(self.read)

    def read(self) -> float:
        name = f"the DS18B20 {self.device}"
        try:
            text = Path(self.sysfs_root, "bus/w1/devices", self.device, "w1_slave").read_text()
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
