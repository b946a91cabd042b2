"""A number in Modbus RTU registers, as sensors and encoders give it."""

import struct
from typing import TYPE_CHECKING, Literal

import minimalmodbus
from pydantic import Field
from serial import Serial

from safety.device import SerialDevice

_FORMATS = {"u16": ">H", "s16": ">h", "u32": ">I", "s32": ">i", "f32": ">f"}


class ModbusRegister(SerialDevice):
    PROTOCOL = "Modbus"
    EXCHANGE_BYTES = 8 + 9 + 7
    SOURCE = ("address", "bus", "function", "register_address")
    SIGNS = ("does not answer", "damaged reply")
    ADVICE = (
        "Many instruments come as address 1, at 19200 baud with even parity or at 4800 baud. "
        "Compare the bus's baud, parity and stop_bits with the manual."
    )

    address: int = Field(ge=1, le=247)
    """The Modbus address of the device. Take it from the device's manual or its switches."""
    function: Literal[3, 4] = 3
    """The Modbus function that reads it. Use 3 if the manual calls it a holding register, and 4 for
    an input register."""
    word_order: Literal["high-first", "low-first"] = "high-first"
    """Which half of a 32-bit value comes first. Take it from the manual."""
    if TYPE_CHECKING:
        register_address: int
        type: str

    def read_raw(self, port: Serial) -> float:
        name = f"Modbus device {self.address}"
        code = _FORMATS[self.type]
        instrument = minimalmodbus.Instrument(port, self.address)
        try:
            words = instrument.read_registers(
                self.register_address, struct.calcsize(code) // 2, self.function
            )
        except minimalmodbus.NoResponseError:
            raise TimeoutError(
                f"{name} does not answer; check its power, wiring, address and baud rate"
            ) from None
        except minimalmodbus.SlaveReportedException as error:
            raise ValueError(f"{name} refused register {self.register_address} ({error})") from None
        except minimalmodbus.ModbusException:
            raise ValueError(
                f"{name} sent a damaged reply; check the wiring, parity and stop_bits"
            ) from None
        if self.word_order == "low-first":
            words.reverse()
        raw: float = struct.unpack(code, struct.pack(f">{len(words)}H", *words))[0]
        return raw
