"""The frames of docs/drive.md, byte for byte, and what a noisy line does to them."""

import struct
from binascii import crc_hqx
from random import Random

import pytest

from stepper.drives.frames import Frames, Reader, encode_message, encode_status
from stepper.drives.port import HALT, Escape, Gaps, Kind, Message, Order, Phase, Report, Status

GUARD = Message(Kind.GUARD, 3, (Order(-2, 0.45), HALT), Escape(((0x7E, 0x7D),), (5, 6), 0.2))
STATUS = Status(
    (Report(-1, 300, True), Report(2, 0, False, "a pulse failed")),
    5,
    Phase.ESCAPED,
    6,
    0x0A0B0C0D,
    Gaps(7, 1.5, 0.25),
)
GUARD_HEX = "01 03 09  03 feffffff 2d 00000000 e4  05000000 06000000 14  7d5e000000 7d5d000000"
STATUS_HEX = (
    "01 80 09  ffffffff 2c010000 01  02000000 00000000 02  05 04 06 0d0c0b0a 0700 dc050000 fa000000"
)


def framed(text):
    body = bytes.fromhex(text)
    plain = body.replace(b"\x7d\x5e", b"\x7e").replace(b"\x7d\x5d", b"\x7d")
    return b"\x7e" + body + struct.pack("<H", crc_hqx(plain, 0xFFFF)) + b"\x7e"


def read(data):
    return list(Reader().feed(data))


@pytest.mark.parametrize(
    ("encode", "content", "text"),
    [
        (encode_message, Message(Kind.LOOK), "01 01 09"),
        (encode_message, Message(Kind.STOP, 0, (HALT, HALT)), "01 04 09 00" + "00000000e4" * 2),
        (encode_message, GUARD, GUARD_HEX),
        (encode_status, STATUS, STATUS_HEX),
    ],
)
def test_version_1_stays_as_it_is(encode, content, text):
    assert encode(content, 9) == framed(text)
    assert read(framed(text)) == [(9, content)]


def test_the_longest_frame_is_short_and_arrives_byte_by_byte():
    escape = Escape(((0x7E7E7E, 0x7D7D7D),) * 4, (0x7E7E7E,) * 2, 0.01, True)
    message = Message(Kind.GUARD, 0x7E, (Order(0x7E7E7E), Order(0x7D5E7D)), escape)
    data, reader = encode_message(message, 0x7D), Reader()
    assert len(data) < 128
    assert [each for byte in data * 2 for each in reader.feed(bytes([byte]))] == [
        (0x7D, message)
    ] * 2


def test_no_flipped_bit_and_no_noise_gives_a_message_or_costs_the_next():
    data, noise = encode_message(GUARD, 1), Random(0).randbytes(5000)
    for bit in range(8, 8 * len(data) - 8):
        damaged = (int.from_bytes(data) ^ 1 << bit).to_bytes(len(data))
        assert read(damaged + noise[bit : 2 * bit] + data) == [(1, GUARD)]


@pytest.mark.parametrize(
    "text",
    [
        "02 01 09",
        "01 05 09",
        "01 02 09 00",
        "01 02 09 00 00000000 00 00000000 64",
        "01 02 09 00 00000000 64 00000000 65",
        GUARD_HEX + "00",
        GUARD_HEX + "01ca9a3b 00000000",
        "01 01 09 00",
        "01 02 09 00 00000000 64 00000000 64 00",
        "01 02 09 00 00000000 64 ff3565c4 64",
        GUARD_HEX + "00" * 32,
        STATUS_HEX + "00",
    ],
)
def test_a_whole_frame_that_makes_no_sense_is_dropped(text):
    assert read(framed(text)) == []


def test_numbers_that_are_too_large_do_not_stop_the_frames():
    ((_, message),) = read(
        encode_message(Message(Kind.MOVE, 0, (Order(2**40), Order(-(2**40)))), 0)
    )
    assert message.orders == (Order(10**9), Order(-(10**9)))
    gaps = Gaps(2**16 + 1, (2**32 + 2000) / 1000, 0)
    assert read(encode_status(STATUS._replace(gaps=gaps), 0))[0][1].gaps == (1, 2, 0)


def test_damaged_frames_are_counted_and_another_version_is_noted():
    frames, whole = Frames(), encode_message(Message(Kind.LOOK), 0x7D)
    unstuffed, too_long = whole.replace(b"\x7d\x5d", b"\x7d"), framed("01 01 09" + "00" * 53)
    assert (frames.damaged, frames.version) == (0, 1)
    assert list(frames.feed(unstuffed + too_long + framed("01 01") + framed("02 01 09"))) == []
    assert (frames.damaged, frames.version) == (3, 2)
    assert (list(frames.feed(whole)), frames.version) == ([(1, 0x7D, b"")], 1)
