"""The board on the rig: the real firmware in an emulator, behind a pseudo-terminal."""

import math
import os
import select
import termios
import threading
import time
import tty
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from sim.rig.emulator import A0, Change, Uno, firmware_image
from sim.rig.gpio import FLOATING

# The pins, as on the CNC shield. They are written down here apart from the firmware.
STEP_PINS, DIR_PINS, ENABLE_PIN = {"azimuth": 2, "elevation": 3}, {"azimuth": 5, "elevation": 6}, 8
SWITCH_PINS = {
    "azimuth_min": 9,
    "azimuth_max": 10,
    "elevation_min": 11,
    "elevation_max": 12,
    "estop": A0,
    "azimuth_home": A0 + 1,
    "elevation_home": A0 + 2,
}
HOLD_PIN, FLOW_PIN = A0 + 3, A0 + 4
ALL_HIGH = (1 << 20) - 1

# How often the chip is given time: while it talks with the Pi, and otherwise.
TALKING_S, QUIET_S = 0.001, 0.01
TALKS_FOR_S = 0.015
# If this computer holds the emulator up for longer, the chip's clock stands still meanwhile.
# Otherwise it would take the messages that waited for a silence.
BEHIND_MAX_S = 0.1


class RigBoard:
    """The board, on a thread. The rig sets its attributes, and calls `play_until`.

    `listeners` hear of each change of an output, with the time by the chip's clock. `line` may
    change the bytes that pass, in either direction. Without its `capacitor`, the board resets when
    DTR rises, which is when the port is first opened, or opened after a hang-up.
    """

    def __init__(self, link: Path) -> None:
        self.listeners: dict[int, Callable[[int, float], None]] = {}
        self.powered = self.plugged = self.capacitor = True
        self.inputs, self.flow_hz = ALL_HIGH, 0.0
        self.line: Callable[[bytes], bytes] = lambda data: data
        self.uno = Uno(firmware_image())
        # Hold it to use `uno`.
        self.lock = threading.Lock()
        self._link, self._port = link, -1
        self._dtr = False
        self._pins = Change(0.0, 0, 0)
        self._changes: deque[tuple[float, Change]] = deque()
        self._ended = threading.Event()
        self._plug()
        self._thread = threading.Thread(target=self._run, name="board")
        self._thread.start()

    def play_until(self, mono_s: float) -> None:
        """Act on the changes of the outputs up to this time."""
        while self._changes and self._changes[0][0] <= mono_s:
            before, self._pins = self._pins, self._changes.popleft()[1]
            chip_s, high, driven = self._pins
            changed = high ^ before.high | driven ^ before.driven
            for pin, listener in self.listeners.items():
                if changed >> pin & 1:
                    listener(high >> pin & 1 if driven >> pin & 1 else FLOATING, chip_s)

    def close(self) -> None:
        self._ended.set()
        self._thread.join()
        self._unplug()
        self.uno.close()

    def _run(self) -> None:
        ran_mono_s, talked_mono_s, was_powered = time.monotonic(), -math.inf, True
        while not self._ended.is_set():
            talking = time.monotonic() - talked_mono_s < TALKS_FOR_S
            data = self._listen(TALKING_S if talking else QUIET_S)
            now_mono_s, powered = time.monotonic(), self.powered
            with self.lock:
                if powered and not was_powered:
                    self.uno.power_on()
                if powered:
                    said = self._give_time(now_mono_s, min(BEHIND_MAX_S, now_mono_s - ran_mono_s))
                    self.uno.write(self.line(data))
                    if data or said:
                        talked_mono_s = now_mono_s
                elif was_powered:
                    self._changes.append((now_mono_s, Change(self.uno.chip_s, 0, 0)))
            ran_mono_s, was_powered = now_mono_s, powered

    def _give_time(self, now_mono_s: float, seconds: float) -> bool:
        """Return whether the chip has said something."""
        uno = self.uno
        uno.set_inputs(self.inputs, 1 << FLOW_PIN, self.flow_hz)
        changes = uno.run(seconds)
        ahead_s = now_mono_s - uno.chip_s
        self._changes.extend([(each.chip_s + ahead_s, each) for each in changes])
        if said := uno.read():
            # As on a wire, what nobody reads is lost.
            with suppress(OSError):
                os.write(self._port, self.line(said))
        return bool(said)

    def _listen(self, wait_s: float) -> bytes:
        if self.plugged != (self._port >= 0):
            self._plug() if self.plugged else self._unplug()
        data, is_open = b"", self._port >= 0
        if is_open and select.select([self._port], (), (), wait_s)[0]:
            try:
                data = os.read(self._port, 4096)
            except OSError:  # Nobody has the port open.
                is_open = False
        if is_open and not self._dtr and not self.capacitor:
            with self.lock:
                self.uno.reset()
        if is_open or self._port < 0 or termios.tcgetattr(self._port)[2] & termios.HUPCL:
            self._dtr = is_open
        if not is_open:
            time.sleep(wait_s)
        return data

    def _plug(self) -> None:
        self._port, theirs = os.openpty()
        tty.setraw(theirs)
        modes = termios.tcgetattr(theirs)
        modes[2] |= termios.HUPCL
        termios.tcsetattr(theirs, termios.TCSANOW, modes)
        os.set_blocking(self._port, False)
        name = os.ttyname(theirs)
        os.close(theirs)
        self._link.unlink(missing_ok=True)
        self._link.symlink_to(name)

    def _unplug(self) -> None:
        if self._port >= 0:
            self._link.unlink(missing_ok=True)
            os.close(self._port)
            self._port = -1
