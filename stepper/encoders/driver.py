"""What an encoder's driver declares, besides what every device does. It reads axis angles."""

from typing import TYPE_CHECKING

from pydantic import Field

from safety.device import Device


class EncoderDriver(Device):
    """An absolute encoder: axis angle = ±(encoder angle ÷ turns_per_axis_turn) - zero_deg."""

    zero_deg: float = 0.0
    """The angle that is subtracted from the encoder's reading. `sunward set-zero` writes it."""
    reversed: bool = False
    """Whether the encoder counts down while the axis turns clockwise or up. `sunward verify-axis`
    tells you."""
    multi_turn: bool = False
    """Whether the encoder counts whole turns and keeps that count without power. See its data
    sheet. An AMT21 does not keep it, and needs false."""
    turns_per_axis_turn: float = Field(default=1.0, gt=0)
    """How often the encoder turns for one turn of the axis. Write 1 if it is on the output shaft,
    and the gear ratio if it is on the motor."""
    if TYPE_CHECKING:

        @property
        def counts_per_turn(self) -> int: ...

    @property
    def period_deg(self) -> float | None:
        """The axis travel after which readings repeat, or None if they never do."""
        return None if self.multi_turn else 360.0 / self.turns_per_axis_turn

    def axis_deg(self, encoder_turns: float) -> float:
        """Convert a reading. The result is from 0 to the period, if there is one."""
        sign = -1 if self.reversed else 1
        angle_deg = sign * 360.0 * encoder_turns / self.turns_per_axis_turn - self.zero_deg
        return angle_deg if self.period_deg is None else angle_deg % self.period_deg
