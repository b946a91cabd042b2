"""The rig's end of the pins. `sim.rig.gpio` is the controller's."""

import fcntl
import os
import struct
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from sim.rig import gpio
from sim.rig.gpio import PIN_COUNT, PIN_RECORD, WRITE_RECORD, PinState

# Ten seconds of both axes at full speed, should the rig be kept from running.
PIPE_BYTES = 1 << 20
# Linux's `struct flock`: kind, whence, start, length and process.
LOCK_RECORD = struct.Struct("hhqqi0q")


class Header:
    """`listeners` hear of each change of an output, with the time stamp of its write.

    While it is `cut_off`, as by a dead Pi, every output keeps its level.
    """

    def __init__(self, folder: Path) -> None:
        self.states = [PinState()] * PIN_COUNT
        self.listeners: dict[int, Callable[[int, float], None]] = {}
        self.cut_off = False
        self._inputs: set[int] = set()
        self._waiting: deque[tuple[float, int, int]] = deque()
        library = folder / "site/RPi"
        library.mkdir(parents=True, exist_ok=True)
        # With this file it is a regular package, and hides an installed one.
        (library / "__init__.py").write_text("")
        (library / "GPIO.py").write_bytes(Path(gpio.__file__).read_bytes())
        # New files: a controller that outlived an earlier rig keeps no hold on this one.
        for name in ("pins", "writes"):
            (folder / name).unlink(missing_ok=True)
        (folder / "pins").write_bytes(PIN_RECORD.pack(*PinState()) * PIN_COUNT)
        os.mkfifo(folder / "writes")
        self._pins_fd = os.open(folder / "pins", os.O_RDWR)
        self._writes_fd = os.open(folder / "writes", os.O_RDWR | os.O_NONBLOCK)
        with suppress(OSError):
            fcntl.fcntl(self._writes_fd, fcntl.F_SETPIPE_SZ, PIPE_BYTES)

    def drive(self, pin: int, state: PinState) -> None:
        """Set an input from outside."""
        self._inputs.add(pin)
        if state != self.states[pin]:
            self.states[pin] = state
            self._publish(pin)

    def play_until(self, mono_s: float) -> None:
        """Act on the writes made up to this time."""
        waiting, states, changed = self._waiting, self.states, set()
        with suppress(BlockingIOError):
            waiting.extend(WRITE_RECORD.iter_unpack(os.read(self._writes_fd, PIPE_BYTES)))
        while waiting and waiting[0][0] <= mono_s:
            written_mono_s, pin, level = waiting.popleft()
            if level != states[pin].level and pin not in self._inputs and not self.cut_off:
                changed.add(pin)
                states[pin] = PinState(level, states[pin].edges + 1)
                if listener := self.listeners.get(pin):
                    listener(level, written_mono_s)
        for pin in changed:
            self._publish(pin)

    def owner_of(self, pin: int) -> int | None:
        """The process that has claimed this pin, if there is one."""
        size = PIN_RECORD.size
        asked = LOCK_RECORD.pack(fcntl.F_WRLCK, os.SEEK_SET, pin * size, size, 0)
        kind, _, _, _, process_id = LOCK_RECORD.unpack(
            fcntl.fcntl(self._pins_fd, fcntl.F_GETLK, asked)
        )
        return None if kind == fcntl.F_UNLCK or process_id <= 0 else process_id

    def close(self) -> None:
        os.close(self._pins_fd)
        os.close(self._writes_fd)

    def _publish(self, pin: int) -> None:
        os.pwrite(self._pins_fd, PIN_RECORD.pack(*self.states[pin]), pin * PIN_RECORD.size)
