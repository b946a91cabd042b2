"""Whether a stepper's rotor keeps up with its pulses."""

from sim.world.faults import Schedule

# Pulses that stay away for this long leave the rotor standing.
COASTS_S = 0.005
DRAG_SHARE = 0.5


class Rotor:
    """Rates are pulses a second. Once `stalled`, it buzzes until the pulses are slow again."""

    def __init__(self, top_rate: float, pull_in_share: float, faults: Schedule) -> None:
        self.stalled = False
        self.stalls = 0
        self.rate = 0.0
        self._pull_in_rate = pull_in_share * top_rate
        self._drag_rate = DRAG_SHARE * top_rate
        self._faults = faults

    def follow(self, rate: float, ramped: bool = False) -> None:
        """The pulses now come at this rate: after a smooth ramp, or else at once."""
        rate = abs(rate)
        dragged = rate > self._drag_rate and "motor-drag" in self._faults.active
        if dragged or (not ramped and rate - self.rate > self._pull_in_rate):
            self.stalls += not self.stalled
            self.stalled = True
        elif rate <= self._pull_in_rate:
            self.stalled = False
        self.rate = 0.0 if self.stalled else rate
