"""The safety budget: can the light be taken off before the cells are damaged?"""

import math
from typing import NamedTuple

from safety.settings import ReceiverSettings

# A hot spot halves the cooling, so its cells start to warm at half the rate of uncooled ones.
HOT_SPOT_SHARE = 0.5


class Reaction(NamedTuple):
    """How long this plant takes to notice each kind of trouble, and to take the light off.

    The light fades as it slides off the cells, which saves as much heat as `fade_s` of full light.
    `shutter_s` is infinite without a shutter. A series string that is half in the light makes its
    brightest cell `held_back_k` hotter.
    """

    run_down_notice_s: float
    sudden_notice_s: float
    temperature_notice_s: float
    pump_lag_s: float
    turn_s: float
    fade_s: float
    shutter_s: float
    held_back_k: float = 0.0

    def slowed(self, speed_share: float) -> "Reaction":
        return self._replace(turn_s=self.turn_s / speed_share, fade_s=self.fade_s / speed_share)


class Race(NamedTuple):
    """One way of losing the cooling, in the strongest sun. The cells warm by `rise_k` in it."""

    case: str
    damage_s: float
    detect_s: float
    move_s: float
    rise_k: float

    @property
    def dark_s(self) -> float:
        return self.detect_s + self.move_s

    @property
    def safe(self) -> bool:
        return self.dark_s < self.damage_s


def races(receiver: ReceiverSettings, reaction: Reaction) -> list[Race]:
    """The races that one fault starts, with the cells at their working temperature."""
    from_c = receiver.working_c
    return [
        _race(
            f"The pump stops with cells at {from_c:.3g} °C",
            receiver,
            reaction,
            from_c,
            reaction.run_down_notice_s,
            pump_lag_s=reaction.pump_lag_s,
        ),
        _race(
            "The coolant stops at once, or the flow meter falls silent as it stops",
            receiver,
            reaction,
            from_c,
            reaction.sudden_notice_s,
        ),
        _race(
            "A hot spot halves the cooling under a cell sensor",
            receiver,
            reaction,
            from_c,
            reaction.temperature_notice_s,
            share=HOT_SPOT_SHARE,
        ),
    ]


def lying_meter_race(receiver: ReceiverSettings, reaction: Reaction, trip_c: float) -> Race:
    """Two faults. The race starts when the cells pass their trip, as nothing else shows it."""
    case = f"The flow meter lies, the coolant stops, and the cells pass {trip_c:.3g} °C"
    return _race(case, receiver, reaction, trip_c, reaction.temperature_notice_s)


def escape_rise_k(receiver: ReceiverSettings, reaction: Reaction, meter_lies: bool) -> float:
    """The most that the cells warm between the next fault and darkness, in the strongest sun."""
    every = races(receiver, reaction)
    if meter_lies:
        every.append(lying_meter_race(receiver, reaction, receiver.working_c))
    return max(race.rise_k for race in every)


def _race(
    case: str,
    receiver: ReceiverSettings,
    reaction: Reaction,
    from_c: float,
    detect_s: float,
    pump_lag_s: float = 0.0,
    share: float = 1.0,
) -> Race:
    move_s = min(reaction.turn_s, reaction.shutter_s)
    heated_s = detect_s + min(reaction.turn_s - reaction.fade_s, reaction.shutter_s)
    if pump_lag_s:
        # A pump that runs down still takes away a share of the heat.
        heated_s -= pump_lag_s * (1 - math.exp(-heated_s / pump_lag_s))
    rate_k_s = share * receiver.dry_rise_k_s
    spared_s = detect_s + move_s - heated_s
    damage_s = (receiver.damage_c - from_c - reaction.held_back_k) / rate_k_s + spared_s
    return Race(case, damage_s, detect_s, move_s, rate_k_s * heated_s + reaction.held_back_k)
