"""What the board's frames have beyond those of the pulse process. docs/drive.md has the format."""

import struct
import zlib
from enum import IntEnum
from typing import NamedTuple

from stepper.drives.frames import decode_status, framed
from stepper.drives.port import Status

SETUP, BEAT = 5, 6
# The board takes no more than these. At that acceleration, its longest ramp lasts 0.04 s.
FLOW_MAX_S, ACCEL_MAX_STEPS_S2 = 60.0, 400_000

IDENTITY = struct.Struct("<II")  # tag, epoch
MOTOR = struct.Struct("<HI")  # steps a second, steps a second squared
INPUTS = struct.Struct("<BHBBII")  # flags, lead ms, fitted, active low, flow period µs, low µs
EXTRAS = struct.Struct("<IIBHHB")


class BoardMotor(NamedTuple):
    """One motor on the board."""

    top_steps_s: float
    accel_steps_s2: float
    reversed: bool


class Setup(NamedTuple):
    """The settings that the board is given after each of its starts.

    `fitted` and `active_low` have the bits of the port's `BOARD_SWITCHES`. `flow_period_s` is the
    time between two pulses of the meter at the least flow, which may stay away for `flow_low_s`.
    """

    motors: tuple[BoardMotor, ...]
    enable_high: bool
    enable_lead_s: float
    fitted: int
    active_low: int
    flow_period_s: float = 0.0
    flow_low_s: float = 0.0

    @property
    def tag(self) -> int:
        """The number by which the board shows that it has these settings. It is never 0."""
        return zlib.crc32(self.packed()) or 1

    def packed(self) -> bytes:
        motors = b"".join(
            MOTOR.pack(max(1, round(top)), max(1, min(ACCEL_MAX_STEPS_S2, round(accel))))
            for top, accel, _ in self.motors
        )
        flags = self.motors[0].reversed | self.motors[1].reversed << 1 | self.enable_high << 2
        flow_us = (round(1e6 * min(FLOW_MAX_S, s)) for s in (self.flow_period_s, self.flow_low_s))
        lead_ms = round(1000 * self.enable_lead_s)
        return motors + INPUTS.pack(flags, lead_ms, self.fitted, self.active_low, *flow_us)


class Start(IntEnum):
    """Why the board last started."""

    POWER_ON = 0
    RESET = 1
    WATCHDOG = 2


class Extras(NamedTuple):
    """What the board adds to its status. `tag` is 0 until it has settings. The counts roll over."""

    firmware_id: int
    tag: int
    start: Start
    flow_edges: int
    flow_age_ms: int
    damaged_frames: int


def encode_setup(setup: Setup, epoch: int, number: int) -> bytes:
    """The board takes the epoch only if it has lost its step counts."""
    return framed(SETUP, number, IDENTITY.pack(setup.tag, epoch) + setup.packed())


def decode_answer(body: bytes) -> tuple[Status, Extras]:
    firmware_id, tag, start, *counts = EXTRAS.unpack(body[-EXTRAS.size :])
    return decode_status(body[: -EXTRAS.size]), Extras(firmware_id, tag, Start(start), *counts)
