"""Same Sky AMT21 absolute encoders on RS-485."""

from serial import Serial

from stepper.settings import Amt21Settings


def read_deg(port: Serial, settings: Amt21Settings) -> float:
    """Return the axis angle. Raise TimeoutError for silence, ValueError for a bad reply."""
    name = f"the AMT21 at address 0x{settings.address:02X}"
    port.reset_input_buffer()
    port.write(bytes([settings.address]))
    reply = port.read(2)
    if len(reply) < 2:
        raise TimeoutError(f"{name} sent {len(reply)} of 2 bytes; check its power and wiring")
    # Replies carry no address, and two check bits pass one wrong word in four.
    if port.in_waiting:
        raise ValueError(f"{name} sent more than 2 bytes; check for an echo or a shared address")
    word = int.from_bytes(reply, "little")
    # Each check bit gives the bits in its own positions, odd or even, an odd parity.
    if not (word & 0xAAAA).bit_count() & (word & 0x5555).bit_count() & 1:
        raise ValueError(f"{name} sent 0x{word:04X}, which fails its check bits")
    counts = (word & 0x3FFF) >> (14 - settings.bits)
    return settings.axis_deg(counts / settings.counts_per_turn)
