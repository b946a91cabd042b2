"""Build the firmware from its source, and write it to the board, with the system's tools."""

import shutil
import subprocess
import zlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path

SOURCE = Path(__file__).parent
FLAGS = ("-mmcu=atmega328p", "-DF_CPU=16000000UL", "-std=c11", "-O2", "-Wall", "-Wextra")
PACKAGES = {"avr-gcc": "gcc-avr avr-libc", "avr-objcopy": "binutils-avr", "avrdude": "avrdude"}
TOOL_MAX_S = 120


class FirmwareError(RuntimeError):
    """The firmware cannot be built or written. The message says what to do."""


class MissingToolError(FirmwareError):
    """A tool is not installed."""


@cache
def firmware_id() -> int:
    """The checksum of the source, by which the board shows which firmware it has."""
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(SOURCE.glob("*.[ch]"))))


def require(*tools: str) -> None:
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        raise MissingToolError(
            f"{' and '.join(missing)} cannot be found. Install the tools with: "
            f"sudo apt-get install {' '.join(PACKAGES[tool] for tool in missing)}"
        )


def build(folder: Path, more_flags: Sequence[str] = ()) -> Path:
    """Return the image, as an Intel HEX file. Its ELF file is beside it."""
    require("avr-gcc", "avr-objcopy")
    program, image = folder / "firmware.elf", folder / "firmware.hex"
    flags = [*FLAGS, f"-DFIRMWARE_ID={firmware_id()}UL", *more_flags]
    if said := _fails("avr-gcc", *flags, "-o", program, *sorted(SOURCE.glob("*.c"))):
        if "No such file" in said:
            raise MissingToolError(
                "The compiler's C library is missing. Install it with: "
                "sudo apt-get install avr-libc"
            )
        raise FirmwareError(f"avr-gcc cannot build the firmware: {said}")
    if said := _fails("avr-objcopy", "-O", "ihex", "-j", ".text", "-j", ".data", program, image):
        raise FirmwareError(f"avr-objcopy cannot make the image: {said}")
    return image


def write(image: Path, port: str) -> None:
    """Write the image through the bootloader. avrdude reads it back, and fails if it differs."""
    options = ["-q", "-c", "arduino", "-p", "m328p", "-b", "115200", "-x", "attempts=3"]
    if said := _fails("avrdude", *options, "-P", port, "-U", f"flash:w:{image}:i"):
        raise FirmwareError(
            f"avrdude could not write and verify the firmware on {port}. Take the capacitor off "
            f"RESET, check that this is an Arduino Uno R3, and try again. It said: {said}"
        )


def _fails(*command: str | Path) -> str:
    """The tool's complaints if it fails, or ""."""
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=TOOL_MAX_S
        )
    except subprocess.TimeoutExpired:
        return f"it did not end within {TOOL_MAX_S} s"
    lines = [line.strip() for line in done.stderr.splitlines() if "error" in line.lower()]
    said = "; ".join([*dict.fromkeys(lines)][-3:]) or f"exit code {done.returncode}"
    return said if done.returncode else ""
