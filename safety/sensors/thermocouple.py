"""Thermocouples on a MAX31855 or MAX31856, through the kernel's Industrial I/O files."""

import errno
from contextlib import suppress
from typing import Literal

from pydantic import Field

from safety.device import Claim, Ports, Timing
from safety.readings import Sensor
from safety.sensors.driver import InSysfs, SensorDriver
from safety.sensors.iio_files import bus_pins, exists, folder_of, number_in, spi_lines

# Assumed, for a bare thermocouple that is bonded to the block. No thermometer is quicker.
LAG_S = 0.4

_FAULT_FILES = {"fault_oc": "an open circuit", "fault_ovuv": "a voltage out of range"}
_FILTER_FILE = "in_temp_filter_notch_center_frequency"


class ThermocoupleSettings(InSysfs, SensorDriver):
    MEASURES = ("temperature",)
    SOURCE = ("device",)
    SIGNS = ("voltage out of range", "shorted", "jumped")
    ADVICE = "The thermocouple needs an insulated junction."

    driver: Literal["iio-thermocouple"]
    device: str = Field(pattern=r"^spi\d+\.\d+$")
    """The chip's place on the SPI bus, such as `"spi0.0"`. It follows from the chip's line in
    `config.txt`."""

    def pins(self) -> list[Claim]:
        return bus_pins(self.device)

    def config_txt(self) -> list[str]:
        return spi_lines(self.device, "maxtherm,{},max31856,type_k")

    def timing(self) -> Timing:
        return Timing(takes_s=0.2, lag_s=LAG_S, shares="")

    def open(self, ports: Ports) -> Sensor:
        return ports.poll(self.read)

    def read(self) -> float:
        folder = folder_of(self.sysfs_root, self.device)
        name = f"the thermocouple on {self.device}"
        try:
            raw = number_in(f"{folder}/in_temp_raw")
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.EIO):
                raise
            raw = None
        # After the conversion, because that is what renews the MAX31856's fault flags.
        for file, meaning in _FAULT_FILES.items():
            if exists(path := f"{folder}/{file}") and number_in(path):
                raise ValueError(f"{name} reports {meaning}")
        if raw is None:
            raise ValueError(f"{name} is open or shorted")
        if raw == 0 and number_in(f"{folder}/in_temp_ambient_raw") == 0:
            raise ValueError(
                f"{name} and its cold junction read all zeros; check the SPI wiring and the "
                "chip's supply, then reboot"
            )
        return raw * number_in(f"{folder}/in_temp_scale") / 1000

    def remark(self, quantity: str) -> str:
        with suppress(OSError, ValueError):  # A MAX31855 has no such file.
            if number_in(f"{folder_of(self.sysfs_root, self.device)}/{_FILTER_FILE}") == 60:
                return (
                    "It filters out 60 Hz. Where the mains has 50 Hz, root must write 50 to its "
                    f"file {_FILTER_FILE} after each boot."
                )
        return ""
