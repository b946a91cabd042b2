"""Any quantity from a Modbus RTU register."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator
from serial import Serial

from safety.device import TURNAROUND_S, Timing
from safety.modbus import ModbusRegister
from safety.readings import MaybeNegative
from safety.sensors.driver import ANY_KIND, Scaled, SensorDriver


class ModbusSettings(ModbusRegister, Scaled, SensorDriver):
    """A register that holds a measurement: value = raw * scale + offset."""

    MEASURES = ANY_KIND

    driver: Literal["modbus"]
    register_address: int = Field(ge=0, le=65535)
    """The register that holds the value, counted from 0. Take it from the manual, and subtract 1 if
    the manual counts from 1."""
    type: Literal["u16", "s16", "u32", "s32", "f32"] = "u16"
    """The number format: unsigned, signed or floating, of 16 or 32 bits. Take it from the manual. A
    value that can be negative needs a signed type."""
    fault_values: list[int] = Field(default_factory=list)
    """The raw values by which the device reports a fault. Copy them from the manual, either signed
    or unsigned."""

    @model_validator(mode="after")
    def _fits_the_type(self) -> Self:
        bits = int(self.type[1:])
        if bits == 32 and self.register_address == 65535:
            raise ValueError(f'register_address = 65535 leaves no room for type = "{self.type}"')
        low, high = -(1 << bits - 1), (1 << bits) - 1
        for value in self.fault_values:
            if not low <= value <= high:
                raise ValueError(
                    f'fault_values has {value}; type = "{self.type}" allows {low} to {high}'
                )
        return self

    def timing(self) -> Timing:
        # The lag of what is behind the register is the owner's to give, in [limits].
        return Timing(takes_s=TURNAROUND_S, lag_s=0.0, shares=f"buses.{self.bus}")

    def read(self, port: Serial) -> float:
        raw, bits = self.read_raw(port), int(self.type[1:])
        # Manuals give the same bits now as 32768 and now as -32768.
        period = math.inf if self.type == "f32" else 1 << bits
        if not math.isfinite(raw) or any((raw - each) % period == 0 for each in self.fault_values):
            raise ValueError(f"Modbus device {self.address} reports the fault value {raw}")
        value = raw * self.scale + self.offset
        return MaybeNegative(value) if self.type[0] == "u" and raw >= 1 << bits - 1 else value

    def remark(self, quantity: str) -> str:
        if quantity == "dni" and self.register_address == 5:
            return (
                "Register 5 holds the DNI on a Kipp & Zonen instrument. A Delta OHM has it in "
                "register 2, and microvolts in register 5."
            )
        return ""
