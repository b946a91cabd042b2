"""The smbus2 API on the rig's I²C buses. Only the standard library may be imported here.

The rig copies this file to D/site/smbus2.py. A bus is the folder D/i2c/BUS, and each chip on it
is a file with its registers, named for its address.
"""

import errno
import os
from pathlib import Path
from typing import Self


class SMBus:
    """Only the reads of registers are implemented."""

    def __init__(self, bus: int) -> None:
        self._folder = Path(__file__).resolve().parents[1] / "i2c" / str(bus)
        if not self._folder.is_dir():
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), f"/dev/i2c-{bus}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """It holds nothing open."""

    def read_byte_data(self, i2c_addr: int, register: int) -> int:
        return self.read_i2c_block_data(i2c_addr, register, 1)[0]

    def read_i2c_block_data(self, i2c_addr: int, register: int, length: int) -> list[int]:
        try:
            registers = (self._folder / f"{i2c_addr:02x}").read_bytes()
        except FileNotFoundError:  # As the kernel says it, when no chip acknowledges.
            raise OSError(errno.EREMOTEIO, os.strerror(errno.EREMOTEIO)) from None
        return list(registers[register : register + length])
