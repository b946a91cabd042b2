"""The RPi.GPIO API on the virtual rig's pins. Only the standard library may be imported here.

The rig copies this file to D/site/RPi/GPIO.py. It reads levels from the file D/pins, claims a
pin by locking its record there, and sends each write with its time down the pipe D/writes.
"""

import fcntl
import os
import struct
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

BOARD, BCM = 10, 11
OUT, IN = 0, 1
LOW, HIGH = 0, 1
PUD_OFF, PUD_DOWN, PUD_UP = 20, 21, 22
RISING, FALLING, BOTH = 31, 32, 33

PIN_COUNT = 54
FLOATING = 2
PIN_RECORD = struct.Struct("<qqd")
WRITE_RECORD = struct.Struct("<dii")  # monotonic seconds, pin, level
# How soon a change of level or of pulse rate is noticed.
LOOK_EVERY_S = 0.05

_BCM_OF_BOARD = {
    **{3: 2, 5: 3, 7: 4, 8: 14, 10: 15, 11: 17, 12: 18, 13: 27, 15: 22, 16: 23, 18: 24, 19: 10},
    **{21: 9, 22: 25, 23: 11, 24: 8, 26: 7, 29: 5, 31: 6, 32: 12, 33: 13, 35: 19, 36: 16},
    **{37: 26, 38: 20, 40: 21},
}

Callback = Callable[[int], object]


class PinState(NamedTuple):
    """One record of D/pins. `edges` counts an output's changes; `hertz` is a pulse train."""

    level: int = FLOATING
    edges: int = 0
    hertz: float = 0.0


def read_pin(pins_fd: int, pin: int) -> PinState:
    return PinState(*PIN_RECORD.unpack(os.pread(pins_fd, PIN_RECORD.size, pin * PIN_RECORD.size)))


class error(Exception):  # noqa: N801, N818
    """As in lgpio, this derives from neither OSError nor RuntimeError."""


@dataclass
class _Line:
    direction: int
    pull: int = PUD_OFF
    level: int = LOW
    callbacks: list[Callback] = field(default_factory=list)
    unwatch: threading.Event | None = None


_mode: int | None = None
_lines: dict[int, _Line] = {}
_pins_fd = _writes_fd = -1


def setwarnings(_wanted: bool) -> None:
    """A pin in use is refused, so there is nothing to warn of."""


def getmode() -> int | None:
    return _mode


def setmode(mode: int) -> None:
    global _mode, _pins_fd, _writes_fd
    if _mode not in (None, mode):
        raise ValueError("A different mode has already been set!")
    if mode not in (BOARD, BCM):
        raise ValueError("An invalid mode was passed to setmode()")
    if _pins_fd < 0:
        folder = Path(__file__).resolve().parents[2]
        try:
            _writes_fd = os.open(folder / "writes", os.O_WRONLY | os.O_NONBLOCK)
            _pins_fd = os.open(folder / "pins", os.O_RDWR)
        except PermissionError:
            raise error(f"this user may not write to the rig's pins in {folder}") from None
        except OSError:
            raise error(f"no virtual rig is running in {folder}") from None
    _mode = mode


def setup(
    channel: int | Sequence[int],
    direction: int,
    pull_up_down: int = PUD_OFF,
    initial: int | None = None,
) -> None:
    if direction not in (IN, OUT):
        raise ValueError("An invalid direction was passed to setup()")
    if direction == OUT and pull_up_down != PUD_OFF:
        raise ValueError("pull_up_down parameter is not valid for outputs")
    if direction == IN and initial is not None:
        raise ValueError("initial parameter is not valid for inputs")
    if pull_up_down not in (PUD_OFF, PUD_DOWN, PUD_UP):
        raise ValueError("Invalid value for pull_up_down - should be PUD_OFF, PUD_UP or PUD_DOWN")
    for pin in map(_pin, _several(channel)):
        try:
            _lock(pin, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            raise error("GPIO busy") from None
        level = _level(pin) if initial is None else int(bool(initial))
        _unwatch(pin)
        _lines[pin] = _Line(direction, pull_up_down, level)
        _send(pin, level if direction == OUT else FLOATING)


def output(channel: int | Sequence[int], value: int | Sequence[int]) -> None:
    pins = [_pin(each) for each in _several(channel)]
    values = value if isinstance(value, list | tuple) else [value] * len(pins)
    if len(values) != len(pins):
        raise RuntimeError("Number of channels != number of values")
    for pin, each in zip(pins, values, strict=True):
        line = _lines.get(pin)
        if line is None or line.direction != OUT:
            raise RuntimeError("The GPIO channel has not been set up as an OUTPUT")
        line.level = int(bool(each))
        _send(pin, line.level)


def input(channel: int) -> int:
    pin = _pin(channel)
    if pin not in _lines:
        raise RuntimeError("You must setup() the GPIO channel first")
    return _level(pin)


def add_event_detect(
    channel: int, edge: int, callback: Callback | None = None, bouncetime: int | None = None
) -> None:
    line = _lines.get(_pin(channel))
    if line is None or line.direction != IN:
        raise RuntimeError("You must setup() the GPIO channel as an input first")
    if edge not in (RISING, FALLING, BOTH):
        raise ValueError("The edge must be set to RISING, FALLING or BOTH")
    if bouncetime is not None and bouncetime <= 0:
        raise ValueError("Bouncetime must be greater than 0")
    if callback is not None and not callable(callback):
        raise TypeError("Parameter must be callable")
    if line.unwatch is not None:
        raise RuntimeError("Conflicting edge detection already enabled for this GPIO channel")
    line.callbacks, line.unwatch = [callback] if callback else [], threading.Event()
    arguments = (_pin(channel), channel, edge, (bouncetime or 0) / 1e3, line, line.unwatch)
    threading.Thread(target=_watch, args=arguments, name="edges", daemon=True).start()


def add_event_callback(channel: int, callback: Callback) -> None:
    line = _lines.get(_pin(channel))
    if line is None or line.unwatch is None:
        raise RuntimeError("Add event detection using add_event_detect first")
    line.callbacks.append(callback)


def remove_event_detect(channel: int) -> None:
    _unwatch(_pin(channel))


def cleanup(channel: int | Sequence[int] | None = None) -> None:
    """The pins float afterwards, so relays drop out and drivers let go."""
    global _mode
    for pin in list(_lines) if channel is None else map(_pin, _several(channel)):
        _unwatch(pin)
        if _lines.pop(pin, None):
            _send(pin, FLOATING)
            _lock(pin, fcntl.LOCK_UN)
    if channel is None:
        _mode = None


def _several(channel: int | Sequence[int]) -> Sequence[int]:
    return channel if isinstance(channel, Sequence) else (channel,)


def _pin(channel: object) -> int:
    if _mode is None:
        raise RuntimeError(
            "Please set pin numbering mode using GPIO.setmode(GPIO.BOARD) or GPIO.setmode(GPIO.BCM)"
        )
    if not isinstance(channel, int):
        raise ValueError("Channel must be an integer or list/tuple of integers")
    pin = channel if _mode == BCM else _BCM_OF_BOARD.get(channel, -1)
    if not 0 <= pin < PIN_COUNT:
        raise ValueError("The channel sent is invalid on a Raspberry Pi")
    return pin


def _lock(pin: int, action: int) -> None:
    # Like a claim on a GPIO chip, this kind of lock ends with its process.
    fcntl.lockf(_pins_fd, action, PIN_RECORD.size, pin * PIN_RECORD.size)


def _send(pin: int, level: int) -> None:
    try:
        os.write(_writes_fd, WRITE_RECORD.pack(time.monotonic(), pin, level))
    except OSError:
        raise error("the virtual rig has stopped") from None


def _level(pin: int) -> int:
    line = _lines.get(pin)
    if line and line.direction == OUT:
        return line.level
    level = read_pin(_pins_fd, pin).level
    return int(line is not None and line.pull == PUD_UP) if level == FLOATING else level


def _unwatch(pin: int) -> None:
    line = _lines.get(pin)
    if line and line.unwatch:
        line.unwatch.set()
        line.unwatch = None


def _watch(
    pin: int, channel: int, edge: int, bounce_s: float, line: _Line, stop: threading.Event
) -> None:
    """Plays the kernel's part: turns a change of level, or a pulse rate, into edges."""
    level, phase, last_mono_s, wait_s = _level(pin), 0.0, time.monotonic(), 0.0
    while not stop.wait(wait_s):
        hertz, now_mono_s = read_pin(_pins_fd, pin).hertz, time.monotonic()
        # As under rpi-lgpio, a train that is faster than the bounce time gives no edge at all.
        rate = 0.0 if 2 * hertz * bounce_s > 1 else hertz * (2 if edge == BOTH else 1)
        due, phase = divmod(phase + rate * (now_mono_s - last_mono_s), 1.0)
        before, level, last_mono_s = level, _level(pin), now_mono_s
        due += level != before and edge in (BOTH, RISING if level else FALLING)
        for callback in line.callbacks * int(due):
            try:
                callback(channel)
            except Exception:
                traceback.print_exc()
        wait_s = min(LOOK_EVERY_S, (1 - phase) / rate) if rate else LOOK_EVERY_S
