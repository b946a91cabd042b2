"""An Arduino Uno in the emulator simavr. It has no clock of its own: `run` gives it time."""

import ctypes
import struct
import subprocess
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from random import Random
from typing import NamedTuple

from sim.rig.errors import RigError
from stepper.firmware.build import FirmwareError, build

HERTZ = 16_000_000
FLASH_BYTES, RAM = 0x8000, range(0x100, 0x900)
CHANGE = struct.Struct("QII")
OPTIBOOT = Path(
    "/usr/share/arduino/hardware/arduino/avr/bootloaders/optiboot/optiboot_atmega328.hex"
)
# Debian's image overruns the flash, so it is put this much lower, and without its version word.
BOOT_ADDRESS, BOOT_SHIFT, VERSION_WORD = 0x7C00, 512, 0x7FFE
INSTALL = "sudo apt-get install gcc libsimavr-dev gcc-avr avr-libc"
A0 = 14


class Change(NamedTuple):
    """The outputs from this moment on. Bit 0 is pin D0, and bit 14 is A0."""

    chip_s: float
    high: int
    driven: int


@cache
def _library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        path, source = Path(folder) / "emulator.so", Path(__file__).with_suffix(".c")
        command = ["gcc", "-O2", "-shared", "-fPIC", "-o", str(path), str(source), "-lsimavr"]
        try:
            subprocess.run(command, check=True, capture_output=True)
            library = ctypes.CDLL(str(path))
        except (OSError, subprocess.CalledProcessError):
            raise RigError(f"The board's emulator cannot be built. It needs: {INSTALL}") from None
    for function in (library.chip_new, library.chip_flash, library.chip_ram):
        function.restype = ctypes.c_void_p
    library.chip_cycle.restype = ctypes.c_uint64
    return library


@cache
def firmware_image(*more_flags: str) -> str:
    """The real firmware, as the text of an Intel HEX file."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            return build(Path(folder), more_flags).read_text()
        except FirmwareError as error:
            raise RigError(f"The rig cannot build the board's firmware. {error}") from None


class Uno:
    """The chip, with Optiboot if that is installed. It is not safe for two threads."""

    def __init__(self, image: str) -> None:
        self._library = library = _library()
        self._chip = ctypes.c_void_p(library.chip_new())
        self.flash = (ctypes.c_uint8 * FLASH_BYTES).from_address(library.chip_flash(self._chip))
        self._ram = (ctypes.c_uint8 * RAM.stop).from_address(library.chip_ram(self._chip))
        self._random = Random(0)
        self._start_address = BOOT_ADDRESS if OPTIBOOT.exists() else 0
        for address, data in records(image):
            self.flash[address : address + len(data)] = [*data]
        for address, data in records(OPTIBOOT.read_text()) if self._start_address else ():
            if address != VERSION_WORD:
                self.flash[address - BOOT_SHIFT : address - BOOT_SHIFT + len(data)] = [*data]
        self.power_on()

    @property
    def chip_s(self) -> float:
        return int(self._library.chip_cycle(self._chip)) / HERTZ

    def power_on(self) -> None:
        """The RAM holds anything at all then. The flash and the EEPROM are as they were."""
        self._ram[RAM.start :] = [*self._random.randbytes(len(RAM))]
        self._library.chip_reset(self._chip, self._start_address, False)

    def reset(self) -> None:
        self._library.chip_reset(self._chip, self._start_address, True)

    def set_inputs(self, high: int, pulsed: int = 0, hertz: float = 0.0) -> None:
        """The pins in `pulsed` carry a square wave."""
        half_cycles = ctypes.c_uint64(round(HERTZ / hertz / 2) if hertz > 0.01 else 0)
        self._library.chip_set_inputs(self._chip, high, pulsed, half_cycles)

    def write(self, data: bytes) -> None:
        """The bytes reach the chip at the baud rate."""
        self._library.chip_write(self._chip, data, len(data))

    def read(self) -> bytes:
        where = ctypes.c_void_p()
        count = self._library.chip_read(self._chip, ctypes.byref(where))
        return ctypes.string_at(where, count)

    def run(self, seconds: float) -> list[Change]:
        """Return each change of the outputs."""
        changes: list[Change] = []
        end_s, where = self.chip_s + seconds, ctypes.c_void_p()
        while (cycles := round((end_s - self.chip_s) * HERTZ)) > 0:
            count = self._library.chip_run(self._chip, ctypes.c_uint64(cycles), ctypes.byref(where))
            rows = CHANGE.iter_unpack(ctypes.string_at(where, count * CHANGE.size))
            changes += [Change(cycle / HERTZ, high, driven) for cycle, high, driven in rows]
        return changes

    def close(self) -> None:
        self._library.chip_free(self._chip)


def records(image: str) -> Iterator[tuple[int, bytes]]:
    """The address and the bytes of each line of data in an Intel HEX file."""
    for line in image.split():
        row = bytes.fromhex(line[1:])
        if row[3] == 0:
            yield int.from_bytes(row[1:3]), row[4:-1]
