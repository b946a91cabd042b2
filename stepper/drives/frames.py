"""The drive port's messages as bytes on a line. docs/drive.md describes the format."""

import struct
from binascii import crc_hqx
from collections.abc import Iterator
from contextlib import suppress

from stepper.drives.port import (
    STAY,
    Escape,
    Gaps,
    Kind,
    Message,
    Order,
    Phase,
    Report,
    Status,
)

VERSION = 1
STATUS = 0x80
FLAG, ESCAPE = b"\x7e", b"\x7d"
# The longest frame, before its bytes are stuffed.
BYTES_MAX = 57
# It is added to a speed: for a halt, and for an escape that needs the flow.
TOP_BIT = 0x80
MOVING, FAILED = 1, 2
# The difference of two step counts must have room in 32 bits.
STEPS_MAX = 10**9

HEAD = struct.Struct("<BBB")  # version, kind, sequence number
ORDERS = struct.Struct("<BiBiB")  # seen; for each axis its target and its speed
SPEEDS = struct.Struct("<IIB")  # each axis's fast steps; the slow speed
WAYPOINT = struct.Struct("<ii")
REPORT = struct.Struct("<iiB")  # steps, steps a second, flags
STATE = struct.Struct("<BBBIHII")  # switches, phase, interruptions, epoch, gaps, fast ms, lost ms


def encode_message(message: Message, number: int) -> bytes:
    body = b""
    if message.kind is not Kind.LOOK:
        fields = [message.seen]
        for target, share in message.orders:
            fields += [_fit(target or 0), round(100 * share) | TOP_BIT * (target is None)]
        body = ORDERS.pack(*fields)
    if message.kind is Kind.GUARD:
        waypoints, fast_steps, slow_share, needs_flow = message.escape
        body += SPEEDS.pack(*map(_fit, fast_steps), round(100 * slow_share) | TOP_BIT * needs_flow)
        body += b"".join(WAYPOINT.pack(*map(_fit, each)) for each in waypoints)
    return framed(message.kind, number, body)


def encode_status(status: Status, number: int) -> bytes:
    body = b"".join(
        REPORT.pack(steps, round(velocity), MOVING * moving | FAILED * bool(problem))
        for steps, velocity, moving, problem in status.reports
    )
    gaps, *times_s = status.gaps
    times_ms = (round(1000 * each) % 2**32 for each in times_s)
    return framed(STATUS, number, body + STATE.pack(*status[1:5], gaps % 2**16, *times_ms))


class Frames:
    """Finds the frames in a stream of bytes.

    It counts those that are `damaged`, and notes the `version` of the last one that was not.
    """

    def __init__(self) -> None:
        self.damaged, self.version = 0, VERSION
        self._rest = b""

    def feed(self, data: bytes) -> Iterator[tuple[int, int, bytes]]:
        """The kind, the sequence number and the body of each whole frame of our version."""
        *frames, rest = (self._rest + data).split(FLAG)
        self._rest = rest[: 2 * BYTES_MAX + 1]
        for stuffed in filter(None, frames):
            frame = stuffed.replace(b"\x7d\x5e", FLAG).replace(b"\x7d\x5d", ESCAPE)
            fits = len(stuffed) - stuffed.count(ESCAPE) == len(frame) <= BYTES_MAX
            if not (fits and len(frame) >= HEAD.size + 2 and frame[-2:] == _checksum(frame[:-2])):
                self.damaged += 1
                continue
            self.version, kind, number = HEAD.unpack_from(frame)
            if self.version == VERSION:
                yield kind, number, frame[HEAD.size : -2]


class Reader:
    """Finds the messages in a stream of bytes, and drops what is damaged or not understood."""

    def __init__(self) -> None:
        self._frames = Frames()

    def feed(self, data: bytes) -> Iterator[tuple[int, Message | Status]]:
        """Each whole message, with its sequence number."""
        for kind, number, body in self._frames.feed(data):
            with suppress(ValueError, struct.error):
                yield number, decode_status(body) if kind == STATUS else _message(Kind(kind), body)


def framed(kind: int, number: int, body: bytes) -> bytes:
    frame = HEAD.pack(VERSION, kind, number) + body
    frame += _checksum(frame)
    return FLAG + frame.replace(ESCAPE, b"\x7d\x5d").replace(FLAG, b"\x7d\x5e") + FLAG


def _checksum(data: bytes) -> bytes:
    return struct.pack("<H", crc_hqx(data, 0xFFFF))


def _fit(steps: int) -> int:
    return max(-STEPS_MAX, min(STEPS_MAX, steps))


def _message(kind: Kind, body: bytes) -> Message:
    if kind is Kind.LOOK and not body:
        return Message(kind)
    if kind is Kind.LOOK or (kind is not Kind.GUARD and len(body) != ORDERS.size):
        raise ValueError(body)
    seen, *fields = ORDERS.unpack_from(body)
    orders = tuple(
        Order(None if speed & TOP_BIT else target, _share(speed))
        for target, speed in (fields[:2], fields[2:])
    )
    escape = STAY
    if kind is Kind.GUARD:
        *fast_steps, slow = SPEEDS.unpack_from(body, ORDERS.size)
        waypoints = tuple(WAYPOINT.iter_unpack(body[ORDERS.size + SPEEDS.size :]))
        escape = Escape(waypoints, tuple(fast_steps), _share(slow), bool(slow & TOP_BIT))
    if any(abs(steps) > STEPS_MAX for each in (fields[::2], *escape.waypoints) for steps in each):
        raise ValueError(body)
    return Message(kind, seen, orders, escape)


def _share(speed: int) -> float:
    if not 1 <= (percent := speed & ~TOP_BIT) <= 100:
        raise ValueError(percent)
    return percent / 100


def decode_status(body: bytes) -> Status:
    switches, phase, interruptions, epoch, *gaps = STATE.unpack(body[2 * REPORT.size :])
    reports = tuple(
        Report(steps, velocity, bool(flags & MOVING), "a pulse failed" if flags & FAILED else "")
        for steps, velocity, flags in REPORT.iter_unpack(body[: 2 * REPORT.size])
    )
    totals = Gaps(gaps[0], gaps[1] / 1000, gaps[2] / 1000)
    return Status(reports, switches, Phase(phase), interruptions, epoch, totals)
