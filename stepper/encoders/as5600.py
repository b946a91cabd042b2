"""The AS5600, a magnetic encoder of 12 bits on I²C."""

import errno
from typing import Literal, Self

from pydantic import Field, model_validator

from safety.device import Claim, Ports, Timing
from safety.readings import Sensor
from safety.section import Pin
from safety.sensors.iio_files import I2C_LINE, I2C_PINS
from stepper.encoders.driver import EncoderDriver

ADDRESS = 0x36
# RAW ANGLE is the angle before any range that was burnt into the chip.
STATUS, RAW_ANGLE = 0x0B, 0x0C
DETECTED, TOO_WEAK, TOO_STRONG = 0x20, 0x10, 0x08
HEADER_BUS = 1


class As5600Settings(EncoderDriver):
    SOURCE = ("i2c_bus",)
    SIGNS = ("magnet",)
    ADVICE = (
        "It needs a magnet that is magnetised across its diameter, centred on the chip, and 0.5 to "
        "3 mm away."
    )

    driver: Literal["as5600"]
    i2c_bus: int = Field(default=HEADER_BUS, ge=0, le=99)
    """The number of its I²C bus, which is 1 for BCM 2 and 3. Every AS5600 has the same address, so
    give a second one another number, such as 3, and its `sda_pin` and `scl_pin`."""
    sda_pin: Pin | None = None
    """The BCM number of the data pin of a bus in software. Choose any free pin, and leave it out
    for bus 1."""
    scl_pin: Pin | None = None
    """The BCM number of the clock pin of a bus in software. Choose it in the same way."""

    @property
    def counts_per_turn(self) -> int:
        return 4096

    @model_validator(mode="after")
    def _can_be_wired(self) -> Self:
        if self.multi_turn:
            raise ValueError("multi_turn = true: an AS5600 counts no turns; leave this out")
        if (self.sda_pin is None) != (self.scl_pin is None):
            raise ValueError("a bus in software needs both sda_pin and scl_pin")
        if self.sda_pin and self.i2c_bus <= HEADER_BUS:
            raise ValueError(
                f"i2c_bus = {self.i2c_bus} has fixed pins; for sda_pin and scl_pin, choose another "
                "number, such as 3"
            )
        return self

    def pins(self) -> list[Claim]:
        if self.sda_pin and self.scl_pin:
            return [Claim("sda_pin", self.sda_pin), Claim("scl_pin", self.scl_pin)]
        on_header = I2C_PINS if self.i2c_bus == HEADER_BUS else ()
        return [Claim("i2c_bus", pin, "the I²C bus") for pin in on_header]

    def config_txt(self) -> list[str]:
        if self.sda_pin:
            pins = f"i2c_gpio_sda={self.sda_pin},i2c_gpio_scl={self.scl_pin}"
            return [f"dtoverlay=i2c-gpio,bus={self.i2c_bus},{pins}"]
        return [I2C_LINE] if self.i2c_bus == HEADER_BUS else []

    def timing(self) -> Timing:
        # Its slowest filter settles in 2.2 ms, and the two reads take about as long.
        return Timing(takes_s=0.005, lag_s=0.0, shares="")

    def open(self, ports: Ports) -> Sensor:
        return ports.poll(self.read)

    def read(self) -> float:
        from smbus2 import SMBus

        name = f"the AS5600 on I²C bus {self.i2c_bus}"
        try:
            # Opening costs little, and a bus that was missing is then found when it appears.
            with SMBus(self.i2c_bus) as bus:
                status = bus.read_byte_data(ADDRESS, STATUS)
                high, low = bus.read_i2c_block_data(ADDRESS, RAW_ANGLE, 2)
        except OSError as error:
            raise _explained(name, self.i2c_bus, error) from None
        if high > 0x0F:
            raise ValueError(f"{name} gave a damaged answer; check the length of its cable")
        if status & (DETECTED | TOO_WEAK | TOO_STRONG) != DETECTED:
            field = "too strong" if status & TOO_STRONG else "too weak"
            raise ValueError(
                f"{name} finds its magnet {field}" if status & DETECTED else f"{name} has no magnet"
            )
        return self.axis_deg((high << 8 | low) / self.counts_per_turn)


def _explained(name: str, bus: int, error: OSError) -> OSError:
    if error.errno == errno.ENOENT:
        return OSError(
            f"/dev/i2c-{bus} is missing; add the lines of `sunward wiring` to config.txt"
        )
    if error.errno in (errno.EACCES, errno.EPERM):
        return OSError(f"/dev/i2c-{bus} may not be opened; add this user to the group i2c")
    return TimeoutError(f"{name} does not answer; check its power and wiring")
