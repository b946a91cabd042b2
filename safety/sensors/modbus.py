"""Numbers in Modbus RTU registers."""

import math
import struct
from typing import Protocol

import minimalmodbus
from serial import Serial

from safety.device_settings import ModbusSettings

_FORMATS = {"u16": ">H", "s16": ">h", "u32": ">I", "s32": ">i", "f32": ">f"}


class Register(Protocol):
    """Where a number is, and how it is coded."""

    @property
    def address(self) -> int: ...
    @property
    def register_address(self) -> int: ...
    @property
    def function(self) -> int: ...
    @property
    def type(self) -> str: ...
    @property
    def word_order(self) -> str: ...


def read_raw(port: Serial, register: Register) -> float:
    name = f"Modbus device {register.address}"
    code = _FORMATS[register.type]
    instrument = minimalmodbus.Instrument(port, register.address)
    try:
        words = instrument.read_registers(
            register.register_address, struct.calcsize(code) // 2, register.function
        )
    except minimalmodbus.NoResponseError:
        raise TimeoutError(
            f"{name} does not answer; check its power, wiring, address and baud rate"
        ) from None
    except minimalmodbus.SlaveReportedException as error:
        raise ValueError(f"{name} refused register {register.register_address} ({error})") from None
    except minimalmodbus.ModbusException:
        raise ValueError(
            f"{name} sent a damaged reply; check the wiring, parity and stop_bits"
        ) from None
    if register.word_order == "low-first":
        words.reverse()
    raw: float = struct.unpack(code, struct.pack(f">{len(words)}H", *words))[0]
    return raw


def read_value(port: Serial, settings: ModbusSettings) -> float:
    raw = read_raw(port, settings)
    if not math.isfinite(raw) or any(_is(raw, v, settings.type) for v in settings.fault_values):
        raise ValueError(f"Modbus device {settings.address} reports the fault value {raw}")
    return raw * settings.scale + settings.offset


def may_be_negative(settings: ModbusSettings, value: float) -> bool:
    """Whether the value came from an unsigned register whose top bit is set."""
    raw = round((value - settings.offset) / settings.scale)
    return settings.type.startswith("u") and raw >= 1 << int(settings.type[1:]) - 1


def _is(raw: float, fault_value: int, type_name: str) -> bool:
    if type_name == "f32":
        return raw == fault_value
    # Manuals give the same bits now as 32768 and now as -32768.
    return (raw - fault_value) % (1 << int(type_name[1:])) == 0
