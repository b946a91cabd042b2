"""Same Sky AMT21 absolute encoders on RS-485. Multi-turn models are read as single-turn ones."""

from typing import Literal, Self

from pydantic import Field, model_validator
from serial import Serial

from safety.device import TURNAROUND_S, SerialDevice, Timing
from stepper.encoders.driver import EncoderDriver


class Amt21Settings(EncoderDriver, SerialDevice):
    PROTOCOL = "AMT21"
    EXCHANGE_BYTES = 3
    SOURCE = ("address", "bus")
    SIGNS = ("of 2 bytes", "check bits")
    ADVICE = (
        "AMT21 variants A to D work only at 2,000,000 baud; only E to H can use 115200. The "
        "adapter must switch direction in hardware. A new address needs the maker's programmer."
    )

    driver: Literal["amt21"]
    address: int = Field(default=0x54, ge=0, le=0xFC, multiple_of=4)
    """The encoder's address on the bus. A new one has `0x54`, so one of the two must be given
    another."""
    bits: Literal[12, 14] = 14
    """The resolution of the encoder. Its part number tells you which it has."""

    @property
    def counts_per_turn(self) -> int:
        return 1 << self.bits

    @model_validator(mode="after")
    def _turn_count_is_not_trusted(self) -> Self:
        if self.multi_turn:
            raise ValueError(
                "multi_turn = true: an AMT21 forgets its turn count without power and does not "
                "say so; set multi_turn = false, which suits the multi-turn models too"
            )
        return self

    def timing(self) -> Timing:
        return Timing(takes_s=TURNAROUND_S, lag_s=0.0, shares=f"buses.{self.bus}")

    def read(self, port: Serial) -> float:
        name = f"the AMT21 at address 0x{self.address:02X}"
        port.reset_input_buffer()
        port.write(bytes([self.address]))
        reply = port.read(2)
        if len(reply) < 2:
            raise TimeoutError(f"{name} sent {len(reply)} of 2 bytes; check its power and wiring")
        # Replies carry no address, and two check bits pass one wrong word in four.
        if port.in_waiting:
            raise ValueError(
                f"{name} sent more than 2 bytes; check for an echo or a shared address"
            )
        word = int.from_bytes(reply, "little")
        # Each check bit gives the bits in its own positions, odd or even, an odd parity.
        if not (word & 0xAAAA).bit_count() & (word & 0x5555).bit_count() & 1:
            raise ValueError(f"{name} sent 0x{word:04X}, which fails its check bits")
        counts = (word & 0x3FFF) >> (14 - self.bits)
        return self.axis_deg(counts / self.counts_per_turn)
