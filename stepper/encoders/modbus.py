"""Absolute encoders and inclinometers whose count is in Modbus RTU registers."""

from typing import Literal, Self

from pydantic import Field, model_validator
from serial import Serial

from safety.device import TURNAROUND_S, Timing
from safety.modbus import ModbusRegister
from stepper.encoders.driver import EncoderDriver


class ModbusEncoderSettings(EncoderDriver, ModbusRegister):
    driver: Literal["modbus"]
    register_address: int = Field(default=0, ge=0, le=65534)
    """The register that holds the count, counted from 0. Take it from the manual, and subtract 1 if
    the manual counts from 1."""
    type: Literal["u16", "s16", "u32", "s32"] = "u32"
    """The number format of the count: unsigned or signed, of 16 or 32 bits. Take it from the
    manual. An inclinometer usually has `"s16"`."""
    counts_per_turn: int = Field(ge=256, le=1 << 24)
    """The counts in one turn of the encoder. Take it from the data sheet: 12 bits are 4096
    counts. For an inclinometer, divide 360 by the degrees of one count."""
    turns: int | None = Field(default=None, ge=2)
    """The number of turns after which a multi-turn count starts again. Take it from the data sheet.
    If it is left out, the count must not start again within the travel."""

    @property
    def period_deg(self) -> float | None:
        if self.multi_turn and self.turns is None:
            return None
        return 360.0 * (self.turns or 1) / self.turns_per_axis_turn

    @model_validator(mode="after")
    def _count_fits(self) -> Self:
        if self.turns is not None and not self.multi_turn:
            raise ValueError(f"turns = {self.turns} needs multi_turn = true")
        total = self.counts_per_turn * (self.turns or 1)
        if total > 1 << int(self.type[1:]):
            raise ValueError(f'type = "{self.type}" cannot hold {total} counts')
        return self

    def timing(self) -> Timing:
        return Timing(takes_s=TURNAROUND_S, lag_s=0.0, shares=f"buses.{self.bus}")

    def read(self, port: Serial) -> float:
        count, total = int(self.read_raw(port)), self.counts_per_turn * (self.turns or 1)
        lowest = -total if self.type.startswith("s") else 0
        if self.period_deg is not None and not lowest <= count < total:
            raise ValueError(
                f"Modbus encoder {self.address} gave the count {count}, outside {lowest} to "
                f"{total - 1}; check counts_per_turn, turns, type and word_order"
            )
        return self.axis_deg(count / self.counts_per_turn)
