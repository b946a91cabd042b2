"""What the devices on a serial bus answer. It shares no code with the drivers."""

import struct
from collections.abc import Callable

from safety.sensors.modbus import ModbusSettings
from sim.world.probes import Probe, Silent
from stepper.encoders.amt21 import Amt21Settings
from stepper.encoders.driver import EncoderDriver
from stepper.encoders.modbus import ModbusEncoderSettings

REQUEST_BYTES = 8
ILLEGAL_FUNCTION, ILLEGAL_ADDRESS = 1, 2


class Amt21Bus:
    """Every byte is a command. Only the position is implemented."""

    def __init__(self) -> None:
        self.encoders: dict[int, tuple[Amt21Settings, Probe]] = {}

    def answer(self, received: bytes) -> bytes:
        asked = (self.encoders[byte] for byte in received if byte in self.encoders)
        return b"".join(_amt21_position(*encoder) for encoder in asked)


class ModbusBus:
    """Modbus RTU functions 3 and 4. A device whose probe is silent does not answer."""

    def __init__(self) -> None:
        # By address, then by function and first register.
        self._devices: dict[int, dict[tuple[int, int], Callable[[], list[bytes]]]] = {}
        self._received = b""

    def add(self, settings: ModbusSettings | ModbusEncoderSettings, raw: Probe) -> None:
        values = self._devices.setdefault(settings.address, {})
        values[settings.function, settings.register_address] = lambda: _words(settings, raw())

    def answer(self, received: bytes) -> bytes:
        self._received += received
        reply = b""
        # A pseudo-terminal has no gaps between frames, so the CRC marks where one begins.
        while len(self._received) >= REQUEST_BYTES:
            frame = self._received[:REQUEST_BYTES]
            whole = frame == with_crc(frame[:-2])
            self._received = self._received[REQUEST_BYTES if whole else 1 :]
            if whole:
                reply += self._reply(*struct.unpack(">BBHH", frame[:-2]))
        return reply

    def _reply(self, address: int, function: int, first: int, count: int) -> bytes:
        if address not in self._devices:
            return b""
        words: list[bytes] = []
        while len(words) < count and (
            value := self._devices[address].get((function, first + len(words)))
        ):
            try:
                words += value()
            except Silent:
                return b""
        if not 0 < count <= len(words):
            code = ILLEGAL_ADDRESS if function in (3, 4) else ILLEGAL_FUNCTION
            return with_crc(bytes([address, function | 0x80, code]))
        return with_crc(bytes([address, function, 2 * count]) + b"".join(words[:count]))


def encoder_count(settings: EncoderDriver, axis_deg: float) -> int:
    turns = (axis_deg + settings.zero_deg) * settings.turns_per_axis_turn / 360
    count = round((-turns if settings.reversed else turns) * settings.counts_per_turn)
    if isinstance(settings, ModbusEncoderSettings) and settings.multi_turn:
        return count % (settings.counts_per_turn * settings.turns) if settings.turns else count
    half = settings.counts_per_turn // 2 * (getattr(settings, "type", "") == "s16")
    return (count + half) % settings.counts_per_turn - half


def register_value(settings: ModbusSettings, probe: Probe) -> float:
    """A device that has a fault value gives it, rather than fall silent."""
    try:
        raw = (probe() - settings.offset) / settings.scale
    except Silent:
        if not settings.fault_values:
            raise
        return settings.fault_values[0]
    if settings.type == "f32":
        return raw
    span = 1 << int(settings.type[1:])
    low = -span // 2 if settings.type.startswith("s") else 0
    return max(low, min(low + span - 1, raw))


def with_crc(body: bytes) -> bytes:
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return body + crc.to_bytes(2, "little")


def _words(settings: ModbusSettings | ModbusEncoderSettings, raw: float) -> list[bytes]:
    if settings.type == "f32":
        data = struct.pack(">f", raw)
    else:
        bits = int(settings.type[1:])
        data = (round(raw) % (1 << bits)).to_bytes(bits // 8, "big")
    words = [data[at : at + 2] for at in range(0, len(data), 2)]
    return words if settings.word_order == "high-first" else words[::-1]


def _amt21_position(settings: Amt21Settings, probe: Probe) -> bytes:
    try:
        data = encoder_count(settings, probe()) << (14 - settings.bits)
    except Silent:
        return b"\xff\xff"  # Noise that fails the check bits.
    k1 = 1 - (data & 0x2AAA).bit_count() % 2
    k0 = 1 - (data & 0x1555).bit_count() % 2
    return (k1 << 15 | k0 << 14 | data).to_bytes(2, "little")
