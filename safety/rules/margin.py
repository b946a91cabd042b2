"""The rule that no light is permitted at a temperature from which the dish cannot get away."""

from safety.budget.races import Reaction, escape_rise_k
from safety.causes import Findings
from safety.settings import ReceiverSettings

# Once the cells were too warm, they must have this much more to spare.
SPARE_K = 1.0
# A cell that is this much warmer than its coolant explains is badly cooled.
UNEXPLAINED_K = 5.0


class MarginRule:
    """While it is `too_warm`, light waits. It is a trip only if light had been permitted."""

    def __init__(self, receiver: ReceiverSettings, reaction: Reaction) -> None:
        self.too_warm = False
        self._receiver = receiver
        self._reaction = reaction
        self._message = ""
        self._health: tuple[bool, float] | None = None
        self.note_health(meter_lies=False, speed_share=1.0)

    def note_health(self, meter_lies: bool, speed_share: float) -> None:
        """A meter that lies and a motor that has been slowed both lengthen the way out."""
        if (meter_lies, speed_share) != self._health:
            self._health = (meter_lies, speed_share)
            reaction = self._reaction.slowed(speed_share)
            self._rise_k = escape_rise_k(self._receiver, reaction, meter_lies)

    def check(
        self,
        cell_c: float,
        coolant_c: float,
        strength: float,
        permitted: bool,
        flowing: bool,
        found: Findings,
    ) -> None:
        """`strength` is the sun's, as a share of the design DNI. `coolant_c` may be NaN.

        The coolant shows what the cells are heading for before their own sensors do.
        """
        receiver = self._receiver
        expected_c = coolant_c + strength * receiver.lit_above_coolant_k
        lit_c = max(cell_c, expected_c)
        limit_c = receiver.damage_c - strength * self._rise_k
        self.too_warm = lit_c >= limit_c - SPARE_K * self.too_warm
        # Without flow, light waits all the same, but the flow rule names the cause.
        if not (self.too_warm and flowing):
            self._message = ""
        elif permitted:
            self._message = (
                f"A lit cell comes to about {lit_c:.1f} °C. From above {limit_c:.1f} °C the dish "
                "could not get away in time if the coolant stopped, so it waits until it is cooler."
            )
        if self._message:
            found["cell-margin"] = self._message
            if cell_c > expected_c + UNEXPLAINED_K:
                found["cell-hot"] = (
                    f"A cell is at about {cell_c:.1f} °C, where its coolant should hold it at "
                    f"{expected_c:.1f} °C. Look for a blocked channel or a weak pump."
                )
