"""What the tests of the firmware share: the tools, and the firmware's core on this computer."""

import ctypes
import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import pytest

from sim.rig.emulator import OPTIBOOT
from stepper.drives.board_frames import decode_answer
from stepper.drives.frames import Frames
from stepper.firmware.build import SOURCE

HERE = Path(__file__).parent
CORE = [SOURCE / f"{name}.c" for name in ("motor", "frames", "drive", "protocol")]
STRICT = ["-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-DFIRMWARE_ID=1", f"-I{SOURCE}"]


def need_tools():
    missing = [tool for tool in ("gcc", "avr-gcc", "avrdude") if not shutil.which(tool)]
    missing += [str(p) for p in (OPTIBOOT, Path("/usr/include/simavr")) if not p.exists()]
    if missing:
        refuse = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        refuse(f"The board's tests need {', '.join(missing)}. On Debian: sudo make avr-tools")


def compile_with_core(name, output, *flags):
    subprocess.run(["gcc", *STRICT, *flags, "-o", output, HERE / name, *CORE], check=True)


@cache
def _library():
    with tempfile.TemporaryDirectory() as folder:
        compile_with_core("host.c", f"{folder}/core.so", "-O2", "-shared", "-fPIC")
        return ctypes.CDLL(f"{folder}/core.so")


class Core:
    """The C core. `pulses` are those that its slots hold, counted tick by tick."""

    def __init__(self):
        self._library, self._frames = _library(), Frames()
        self._state = ctypes.create_string_buffer(self._library.host_size())
        self.pulses = (ctypes.c_int32 * 2)()

    def feed(self, data):
        """Return its answers."""
        said = ctypes.create_string_buffer(128 * len(data))
        count = self._library.host_feed(self._state, data, len(data), said)
        return [decode_answer(body) for _, _, body in self._frames.feed(said.raw[:count])]

    def run(self, milliseconds, levels=0, edges=0):
        self._library.host_run(self._state, milliseconds, levels, edges, self.pulses)

    @property
    def holds(self):
        return bool(self._library.host_holds(self._state))
