"""The drive port's messages as bytes on a line. docs/drive.md describes the format."""

import struct
from binascii import crc_hqx
from collections.abc import Iterator
from contextlib import suppress

from stepper.drives.port import (
    WAYPOINTS_MAX,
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
# With every byte stuffed, the longest frame is shorter than this.
BYTES_MAX = 128
HALTED = 0x80
MOVING, FAILED = 1, 2
STEPS_MAX = 2**31 - 1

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
            fields += [_fit(target or 0), round(100 * share) | HALTED * (target is None)]
        body = ORDERS.pack(*fields)
    if message.kind is Kind.GUARD:
        waypoints, fast_steps, slow_share = message.escape
        body += SPEEDS.pack(*map(_fit, fast_steps), round(100 * slow_share))
        body += b"".join(WAYPOINT.pack(*map(_fit, each)) for each in waypoints)
    return _frame(message.kind, number, body)


def encode_status(status: Status, number: int) -> bytes:
    body = b"".join(
        REPORT.pack(steps, round(velocity), MOVING * moving | FAILED * bool(problem))
        for steps, velocity, moving, problem in status.reports
    )
    gaps, *times_s = status.gaps
    times_ms = (round(1000 * each) % 2**32 for each in times_s)
    return _frame(STATUS, number, body + STATE.pack(*status[1:5], gaps % 2**16, *times_ms))


class Reader:
    """Finds the frames in a stream of bytes, and drops those that are damaged or not understood."""

    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> Iterator[tuple[int, Message | Status]]:
        """Each whole frame, with its sequence number."""
        *frames, rest = (self._rest + data).split(FLAG)
        self._rest = rest[:BYTES_MAX]
        for stuffed in frames:
            frame = stuffed.replace(b"\x7d\x5e", FLAG).replace(b"\x7d\x5d", ESCAPE)
            if frame[-2:] == _checksum(frame[:-2]):
                with suppress(ValueError, struct.error):
                    yield _decode(frame[:-2])


def _frame(kind: int, number: int, body: bytes) -> bytes:
    frame = HEAD.pack(VERSION, kind, number) + body
    frame += _checksum(frame)
    return FLAG + frame.replace(ESCAPE, b"\x7d\x5d").replace(FLAG, b"\x7d\x5e") + FLAG


def _checksum(data: bytes) -> bytes:
    return struct.pack("<H", crc_hqx(data, 0xFFFF))


def _fit(steps: int) -> int:
    return max(-STEPS_MAX, min(STEPS_MAX, steps))


def _decode(frame: bytes) -> tuple[int, Message | Status]:
    (version, kind, number), body = HEAD.unpack_from(frame), frame[HEAD.size :]
    if version != VERSION:
        raise ValueError(version)
    return number, _status(body) if kind == STATUS else _message(Kind(kind), body)


def _message(kind: Kind, body: bytes) -> Message:
    if kind is Kind.LOOK:
        return Message(kind)
    seen, *fields = ORDERS.unpack_from(body)
    orders = tuple(
        Order(None if speed & HALTED else target, _share(speed & ~HALTED))
        for target, speed in (fields[:2], fields[2:])
    )
    if kind is not Kind.GUARD:
        return Message(kind, seen, orders)
    fast_azimuth, fast_elevation, slow = SPEEDS.unpack_from(body, ORDERS.size)
    waypoints = tuple(WAYPOINT.iter_unpack(body[ORDERS.size + SPEEDS.size :]))
    if len(waypoints) > WAYPOINTS_MAX:
        raise ValueError(waypoints)
    escape = Escape(waypoints, (fast_azimuth, fast_elevation), _share(slow))
    return Message(kind, seen, orders, escape)


def _share(percent: int) -> float:
    if not 1 <= percent <= 100:
        raise ValueError(percent)
    return percent / 100


def _status(body: bytes) -> Status:
    switches, phase, interruptions, epoch, *gaps = STATE.unpack(body[2 * REPORT.size :])
    reports = tuple(
        Report(steps, velocity, bool(flags & MOVING), "a pulse failed" if flags & FAILED else "")
        for steps, velocity, flags in REPORT.iter_unpack(body[: 2 * REPORT.size])
    )
    totals = Gaps(gaps[0], gaps[1] / 1000, gaps[2] / 1000)
    return Status(reports, switches, Phase(phase), interruptions, epoch, totals)
