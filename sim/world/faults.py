"""The faults that can be injected, and how they are written on the command line."""

import difflib
import math
import re
from collections.abc import Iterable
from typing import NamedTuple

AXES = ("azimuth", "elevation")
# How long a killed controller is away, and how long systemd lets one hang.
RESTART_S = 5.0
PAUSES_MAX = 3600

PLAIN = (
    "pump-stop",
    "flow-low",
    "flow-stuck",
    "fan-stop",
    "temp-open",
    "temp-zero",
    "temp-frozen",
    "hot-spot",
    "hot-spot-unsensed",
    "load-lost",
    "leak",
    "probe-off",
    "coolant-conductive",
    "serial-unplug",
    "lost-steps",
    "jam-azimuth",
    "jam-elevation",
    "motor-drag",
    "motor-supply",
    "supply-loss",
    "dir-wire",
    "shutter-stuck",
    "pi-dead",
    "estop",
    "mains-loss",
    "restart",
    "hang",
    "pulses-stop",
    "board-dead",
    "board-unplug",
    "wind-sensor-dead",
    "clock-untrusted",
    "disk-full",
)
# These may name an axis. Without one they strike the axes listed.
ON_AXES = {
    "encoder-garbage": AXES,
    "encoder-frozen": AXES,
    "driver-alarm": ("azimuth",),
    "limit-switch": ("azimuth",),
}
# These need a number: its placeholder and its range.
WITH_NUMBER = {
    "gust": ("M_S", 0.0, 70.0),
    "clock-step": ("SECONDS", -1e9, 1e9),
    "sun-sensor-offset": ("DEG", -10.0, 10.0),
    "encoder-slip": ("DEG", -180.0, 180.0),
    "pause": ("SECONDS", 0.001, 86_400.0),
    "mirror-dew": ("FRACTION", 0.0, 1.0),
    "paste-aged": ("FACTOR", 1.0, 100.0),
    "mirror-shift": ("DEG", -45.0, 45.0),
}
NAMES = (*PLAIN, *ON_AXES, *WITH_NUMBER)


class FaultError(ValueError):
    """A fault is written wrongly."""


class Fault(NamedTuple):
    """Times are seconds from the start of the run."""

    name: str
    start_s: float
    duration_s: float = math.inf
    number: float = 0.0
    axes: tuple[str, ...] = ()

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s


def parse_fault(text: str) -> Fault:
    """Read NAME[=VALUE]@START[+DURATION]."""
    match = re.fullmatch(r"([^=@]+)(?:=([^@]*))?@([^+]+)(?:\+(.*))?", text.strip())
    if not match:
        raise FaultError(
            f"fault {text!r} must be NAME[=VALUE]@START[+DURATION], as in pump-stop@600"
        )
    name, value, start, duration = match.groups()
    if name not in NAMES:
        hint = "".join(f" Did you mean {n}?" for n in difflib.get_close_matches(name, NAMES, n=1))
        raise FaultError(f"there is no fault {name!r}.{hint} Allowed: {', '.join(NAMES)}")
    fault = Fault(name, _number(text, "START", start, 0, 1e9), axes=ON_AXES.get(name, ()))
    if duration is not None:
        fault = fault._replace(duration_s=_number(text, "DURATION", duration, 0.001, 1e9))
    elif name in ("restart", "hang"):
        fault = fault._replace(duration_s=RESTART_S)
    if name in WITH_NUMBER:
        placeholder, low, high = WITH_NUMBER[name]
        number = _number(text, f"{name}={placeholder}", value, low, high)
        if name == "pause" and duration is None:
            fault = fault._replace(duration_s=number)
        return fault._replace(number=number)
    if name in ON_AXES and value in AXES:
        return fault._replace(axes=(value,))
    if value is not None:
        allowed = "=azimuth, =elevation or no value" if name in ON_AXES else "no value"
        raise FaultError(f"fault {text!r}: {name} takes {allowed}")
    return fault


def _number(text: str, part: str, value: str | None, low: float, high: float) -> float:
    try:
        number = float(value or "")
    except ValueError:
        number = math.nan
    if not low <= number <= high:
        raise FaultError(f"fault {text!r}: {part} must be a number from {low:g} to {high:g}")
    return number


def _occurrences(fault: Fault) -> list[Fault]:
    """A pause that is given a longer duration comes again after each second of running."""
    if fault.name != "pause":
        return [fault]
    every_s = fault.number + 1.0
    count = math.ceil(min(PAUSES_MAX, fault.duration_s / every_s))
    starts_s = (fault.start_s + number * every_s for number in range(count))
    return [fault._replace(start_s=start_s, duration_s=fault.number) for start_s in starts_s]


class Schedule:
    """`active` holds each fault's name, and `name:axis` for those that strike an axis."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = [each for fault in faults for each in _occurrences(fault)]
        self.update(0.0)

    def add(self, fault: Fault, elapsed_s: float) -> None:
        self.faults += _occurrences(fault)
        self.update(elapsed_s)

    def update(self, elapsed_s: float) -> None:
        now = [fault for fault in self.faults if fault.start_s <= elapsed_s < fault.end_s]
        self.active = {fault.name for fault in now}
        self.active |= {f"{fault.name}:{axis}" for fault in now for axis in fault.axes}
        self.gust_m_s = max((fault.number for fault in now if fault.name == "gust"), default=0.0)
        self.clock_error_s = sum(fault.number for fault in now if fault.name == "clock-step")
        self.sensor_offset_deg = sum(f.number for f in now if f.name == "sun-sensor-offset")
        self.encoder_slip_deg = sum(f.number for f in now if f.name == "encoder-slip")
        self.mirror_share = math.prod(f.number for f in now if f.name == "mirror-dew")
        self.paste = math.prod(f.number for f in now if f.name == "paste-aged")
        self.mirror_shift_deg = sum(f.number for f in now if f.name == "mirror-shift")
        pauses = [f for f in self.faults if f.name == "pause" and f.start_s <= elapsed_s]
        self.last_pause = max(pauses, key=lambda pause: pause.start_s, default=None)
        edges_s = (edge_s for fault in self.faults for edge_s in (fault.start_s, fault.end_s))
        self.next_change_s = min((s for s in edges_s if s > elapsed_s), default=math.inf)
